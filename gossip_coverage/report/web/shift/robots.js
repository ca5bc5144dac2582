// Each robot's shift: a line along the span, and its figures.

import { element } from "../../../drawing/web/element.js";
import { amount, section, table } from "./parts.js";
import { lengthOf } from "./times.js";

/** The class that patterns each state, and what the key calls it. */
const LOOKS = [
  ["working", "working", ["working"]],
  ["charging", "charging, or on the way", ["charging"]],
  ["idle", "off duty or standing by", ["standing by", "off duty"]],
  ["held", "paused or told to leave", ["paused", "left"]],
  ["out", "silent, lost or flat", ["silent", "lost", "flat"]],
  ["unknown", "no record", ["no record"]],
];

const lookOf = (state) => LOOKS.find(([, , states]) => states.includes(state))?.[0];

function placed(node, { start, end }, since, until = since) {
  const percent = (seconds) => `${(100 * seconds) / (end - start)}%`;
  node.style.left = percent(since - start);
  if (until > since) node.style.width = percent(until - since);
  return node;
}

function lane(spells, clock) {
  const bars = spells.map(({ state, start, end }) => {
    const title = `${state}, ${clock.between(start, end)}`;
    return placed(element("i", { className: `as-${lookOf(state)}`, title }), clock, start, end);
  });
  return element("div", { className: "lane" }, bars);
}

function timeline({ robots, unknown }, clock) {
  const gaps = unknown.map(([start, end]) => ({ state: "no record", start, end }));
  const marks = clock.marks(5).map(([t, text]) => placed(element("span", {}, text), clock, t));
  const lanes = robots.map(({ name, spells }) => [
    element("div", { className: "name" }, name),
    lane([...spells, ...gaps], clock),
  ]);
  const used = new Set(
    [...robots.flatMap(({ spells }) => spells), ...gaps].map((s) => lookOf(s.state)),
  );
  const key = LOOKS.filter(([look]) => used.has(look)).map(([look, words]) =>
    element("span", {}, element("i", { className: `as-${look}` }), words),
  );
  const label = "What each robot did when. The table gives the totals.";
  return element(
    "figure",
    {},
    element(
      "div",
      { className: "lanes", role: "img", "aria-label": label },
      lanes,
      element("div", { className: "axis" }, marks),
    ),
    element("figcaption", { className: "key" }, key),
  );
}

export function robotSection(report, clock) {
  const timeAs = (look) => (robot) => {
    const entries = Object.entries(robot.seconds).filter(([state]) => lookOf(state) === look);
    const seconds = entries.reduce((sum, [, each]) => sum + each, 0);
    return seconds >= 1 ? lengthOf(seconds) : null;
  };
  const countOf = (key) => (robot) => (robot[key] ? amount(robot[key]) : null);
  const columns = {
    Robot: ({ name }) => name,
    Working: timeAs("working"),
    Charging: timeAs("charging"),
    Paused: timeAs("held"),
    "Out of action": timeAs("out"),
    Visits: countOf("visits"),
    Tasks: countOf("tasks_done"),
    Charges: countOf("charges"),
    "Lowest charge": ({ lowest_charge: level }) =>
      level == null ? null : `${Math.round(100 * level)}%`,
  };
  const figures = table(columns, report.robots);
  return section("robots", "Each robot's shift", timeline(report, clock), figures);
}
