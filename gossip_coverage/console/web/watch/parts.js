// The small parts that the lists and the cards share.

import { rgb } from "../../../drawing/web/colours.js";
import { button, element, icon } from "../dom.js";
import { percent } from "../words.js";

export const badge = ({ word, sign, tone = "" }) =>
  element("span", { className: `badge ${tone}` }, sign && icon(sign), word);

export const swatch = ({ colour }) =>
  element("span", { className: "swatch", style: `background: ${rgb(colour)}` });

export function battery({ charge }) {
  if (charge == null) return null;
  const gauge = element("i", { style: `--level: ${percent(charge)}` });
  return element("span", { className: "battery", title: "Charge" }, gauge, percent(charge));
}

/** Those of the texts that are not empty, in a row. */
export const details = (...texts) => element("small", {}, texts.filter(Boolean).join(" · "));

/** The first `most` items of a list, and a button for more. `watch.limits` remembers how many. */
export function limitedList(watch, name, items, row, most) {
  const limit = watch.limits[name] ?? most;
  const setLimit = (value) => watch.change({ limits: { ...watch.limits, [name]: value } });
  const left = items.length - limit;
  const more = (text, value) => button(text, () => setLimit(value), { className: "quiet more" });
  return [
    element("ul", { "data-key": name }, items.slice(0, limit).map(row)),
    left > 0 && more(left > 50 ? `Show more (${left} left)` : `Show ${left} more`, limit + 50),
    left <= 0 && items.length > most && more("Show fewer", most),
  ];
}
