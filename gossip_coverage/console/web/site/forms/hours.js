// Hours, set with days to tick and times to pick.

import { button, element, icon, iconButton } from "../../dom.js";
import { sentence } from "../../words.js";
import { command, tickBox, timeInput } from "./controls.js";
import { DAYS, isAllDay, MIDNIGHT, readSpan, shortDay, spanInWords, writeSpan } from "./spans.js";

const MOST_SPANS = 100;
const NIGHT = { days: [...DAYS.keys()], from: "22:00", to: "06:00" };

/** `onValue(spans, part)` names the part that is being typed in, if any is. */
export function hoursInput(spans, onValue, { name, none, adding }) {
  const rows = spans.map((text, k) => {
    const change = (span, part) => onValue(spans.with(k, writeSpan(span)), part && `${k} ${part}`);
    function remove({ target }) {
      target.closest("fieldset").querySelector(".add").focus();
      onValue(spans.toSpliced(k, 1));
    }
    return spanRow(text, change, remove);
  });
  const add = () => onValue([...spans, writeSpan(NIGHT)]);
  return [
    spans.length ? rows : element("p", { className: "muted" }, none),
    command(
      [icon("plus"), spans.length ? "Add more hours" : adding],
      spans.length < MOST_SPANS,
      add,
      {
        className: "add",
        name,
      },
    ),
  ];
}

function spanRow(text, change, remove) {
  const span = readSpan(text);
  const time = (part, label) =>
    element(
      "label",
      {},
      label,
      timeInput(span[part], (value) => change({ ...span, [part]: value }, part), { name: part }),
    );
  function setAllDay(isOn) {
    change({ ...NIGHT, days: span.days, ...(isOn && { from: MIDNIGHT, to: MIDNIGHT }) });
  }
  return element(
    "div",
    { className: "span", role: "group", "aria-label": spanInWords(text) },
    element(
      "div",
      { className: "days" },
      DAYS.map((_, day) => dayButton(span, day, change)),
    ),
    element(
      "div",
      { className: "times" },
      time("from", "From"),
      time("to", "to"),
      iconButton("trash", "Remove these hours", remove),
    ),
    element(
      "div",
      { className: "summary" },
      element("small", {}, sentence(spanInWords(text))),
      tickBox("All day", isAllDay(span), setAllDay),
    ),
  );
}

function dayButton(span, day, change) {
  const isOn = span.days.includes(day);
  const days = isOn ? span.days.filter((each) => each !== day) : [...span.days, day].sort();
  const properties = { "aria-pressed": isOn, "aria-label": DAYS[day] };
  if (days.length) return button(shortDay(day), () => change({ ...span, days }), properties);
  const last = { "aria-disabled": true, title: "Hours need at least one day" };
  return button(shortDay(day), null, { ...properties, ...last });
}
