// Shows a shift report, alike in the console and in the file that `report` writes.

import { element } from "../../../drawing/web/element.js";
import { coverageSection, responseSection } from "./coverage.js";
import { exceptionSections } from "./exceptions.js";
import { amount, aside, firstOf } from "./parts.js";
import { robotSection } from "./robots.js";
import { lengthOf, SiteClock } from "./times.js";

const OUTCOME_SIGNS = { good: "✓", minor: "!", serious: "!!", unknown: "?" };

function heading({ name, time_zone, start, end }, clock) {
  const facts = [lengthOf(end - start), time_zone].filter(Boolean).join(" · ");
  return element(
    "div",
    { className: "shift-heading" },
    element("h2", {}, name ? `Shift report: ${name}` : "Shift report"),
    element("p", {}, element("strong", {}, clock.span), ` · ${facts}`),
  );
}

function verdict({ outcome, headline, unknown, notes, recorded, exceptions, end }, clock) {
  const show = (gap) => element("span", {}, clock.between(...gap));
  const gaps = element(
    "span",
    { className: "when" },
    firstOf(unknown, 6, show, (more) => more),
  );
  const times = exceptions.flatMap(({ rows }) => rows.flatMap((row) => row.times));
  const breaksOff = times.some((each) => each.ongoing && each.end < end);
  const star = breaksOff ? " A * marks what was not over when a record ended." : "";
  const why = "Nothing was recording, or no robot was heard.";
  return element(
    "div",
    { className: `shift-verdict is-${outcome}` },
    element("span", { className: "sign", "aria-hidden": "true" }, OUTCOME_SIGNS[outcome]),
    element(
      "div",
      {},
      element("p", { className: "headline" }, headline),
      !recorded && aside(why),
      recorded > 0 &&
        unknown.length > 0 &&
        aside(
          "No record: ",
          gaps,
          `. ${why} That time counts neither as good nor as missed.${star}`,
        ),
      notes.length > 0 && aside(notes.join(" ")),
    ),
  );
}

function figures({ visits, checkpoints, tasks, coverage, mean_robots_at_work: atWork, robots }) {
  const due = visits.done + visits.late + visits.missed;
  const shown = [
    checkpoints.length && ["Visits in time", `${amount(visits.done)} of ${amount(due)}`],
    (tasks.requested || tasks.done) && ["Tasks done", amount(tasks.done)],
    coverage.response && ["Mean response", lengthOf(coverage.response.mean)],
    ["Longest wait of any floor", lengthOf(coverage.longest_wait)],
    atWork != null && ["Robots at work, on average", `${+atWork.toFixed(1)} of ${robots.length}`],
  ];
  const figure = ([title, value]) =>
    element("div", {}, element("dt", {}, title), element("dd", {}, value));
  return element("dl", { className: "shift-figures" }, shown.filter(Boolean).map(figure));
}

/** `report` is the JSON of a ShiftReport. The styles are in report.css. */
export function showShiftReport(container, report) {
  const clock = new SiteClock(report);
  const body = report.recorded > 0 && [
    figures(report),
    coverageSection(report),
    responseSection(report),
    robotSection(report, clock),
  ];
  const parts = [
    heading(report, clock),
    verdict(report, clock),
    exceptionSections(report, clock),
    body,
  ];
  container.replaceChildren(element("article", { className: "shift-report" }, parts));
}
