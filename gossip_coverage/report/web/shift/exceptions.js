// What went wrong, the worst first, and what was planned. Many rows are folded away.

import { element } from "../../../drawing/web/element.js";
import { amount, firstOf, section, upperFirst } from "./parts.js";
import { lengthOf } from "./times.js";

/** Rows that fit on the first page, where a title counts as one. */
const ROOM = 20;
const TIMES_SHOWN = 3;
const SEVERITIES = { serious: "Serious", minor: "Minor" };
const TASK_KINDS = ["failed", "unanswered", "refused", "waiting"];
const BY = {
  missed: "in the care of",
  late: "visited by",
  "failed try": "tried by",
  closed: "closed by",
  blocked: "found by",
  dock: "tried by",
  change: "made by",
};

function whatAndWhere({ name, place }) {
  const [first, second] = [name, place].filter(Boolean);
  return [
    element("strong", {}, first ?? "The fleet"),
    second && " ",
    second && element("span", {}, second),
  ];
}

/** The longest times, in their order. */
function when({ times }, clock) {
  const longest = [...times].sort((a, b) => b.seconds - a.seconds);
  const order = (some) => some.sort((a, b) => a.start - b.start);
  const ranked = [...order(longest.slice(0, TIMES_SHOWN)), ...order(longest.slice(TIMES_SHOWN))];
  const unfinished = ({ start, end }) =>
    end >= clock.end ? `since ${clock.time(start)}` : `${clock.between(start, end)}*`;
  const show = (each) =>
    element("span", {}, each.ongoing ? unfinished(each) : clock.between(each.start, each.end));
  return firstOf(ranked, TIMES_SHOWN, show, (button) => button);
}

function howMuch(kind, { count, seconds, times }) {
  const repeats = times.length > 1 && `${amount(times.length)} times`;
  if (kind === "missed" || kind === "late") {
    return [count && `${amount(count)} ${kind}`, `${lengthOf(seconds)} overdue`];
  }
  if (TASK_KINDS.includes(kind)) {
    const longest = times.reduce((most, each) => Math.max(most, each.seconds), 0);
    const wait = longest && `${count > 1 ? "up to " : ""}${lengthOf(longest)}`;
    return [count > 1 && `${amount(count)} tasks`, wait];
  }
  return [repeats, seconds && `${lengthOf(seconds)}${repeats ? " in all" : ""}`];
}

function row(kind, each, clock) {
  const by = each.by && `${BY[kind] ?? "robot:"} ${each.by}`;
  const isTimed = kind !== "neglected";
  const cell = (className, children) => element("div", { className }, children);
  return element(
    "li",
    {},
    cell("what", whatAndWhere(each).filter(Boolean)),
    cell("when", isTimed && when(each, clock)),
    cell("much", isTimed && howMuch(kind, each).filter(Boolean).join(", ")),
    cell("why", upperFirst([each.detail, by].filter(Boolean).join("; "))),
  );
}

function namesOf(rows) {
  const names = [...new Set(rows.map(({ name, place }) => name || place || "the fleet"))];
  const text = names.join(", ");
  return text.length > 200 ? `${text.slice(0, 200)}…` : text;
}

function groupsOf(groups, clock) {
  const linesWith = (most) =>
    groups.reduce((sum, { rows }) => sum + 1 + Math.min(rows.length, most + 1), 0);
  const most = [12, 8, 5, 3, 2].find((each) => linesWith(each) <= ROOM) ?? 1;
  return groups.map(({ kind, severity, title, rows }) => {
    const tag = SEVERITIES[severity] && element("span", { className: "tag" }, SEVERITIES[severity]);
    const show = (each) => row(kind, each, clock);
    const rest = (button, others) =>
      element("li", { className: "rest" }, button, `: ${namesOf(others)}`);
    const items = firstOf(rows, severity === "serious" ? Math.max(most, 3) : most, show, rest);
    return element(
      "div",
      { className: `group is-${severity}`, "data-kind": kind },
      element("h3", {}, title, " ", tag),
      element("ul", {}, items),
    );
  });
}

export function exceptionSections({ exceptions }, clock) {
  const wrong = exceptions.filter(({ severity }) => severity !== "planned");
  const planned = exceptions.filter(({ severity }) => severity === "planned");
  return [
    wrong.length > 0 && section("exceptions", "Exceptions", groupsOf(wrong, clock)),
    planned.length > 0 && section("planned", "As planned", groupsOf(planned, clock)),
  ];
}
