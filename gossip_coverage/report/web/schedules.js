// What went by the clock: a chart with a lane for each schedule, and a table of recurring tasks.

import { checkpointVisits } from "./checkpoints.js";
import { fillLegend, find, number, run, secondsIn, timeSpan } from "./common.js";
import { clock, fullDate } from "./dates.js";
import { fillLongTable } from "./tables.js";
import { svgNode, TimeChart } from "./time_chart.js";

const MAX_CHECKPOINT_LANES = 16;

/** Seconds of working hours from the start of the run to time t. */
export const worked = (t) =>
  t - secondsIn(run.offDuty.map((span) => span.map((end) => Math.min(end, t))));

const occurrencesOf = ({ name }) => run.tasks.filter((task) => task.name === name);
const taskMark = ({ status, closed }) =>
  status === "done" ? "good" : closed == null || status === "cancelled" ? "quiet" : "bad";
const VISIT_MARKS = { done: "good", excused: "quiet", late: "worst" };

/** Each lane has bars of one `kind`, and marks that are [time, class]. */
const scheduleLanes = [
  ...(run.offDuty.length
    ? [{ name: "Off duty", kind: "rest", windows: run.offDuty, note: "outside working hours" }]
    : []),
  ...run.schedules.map(({ kind, name, hours, windows }) => ({
    name,
    kind,
    windows,
    note: kind === "zone" ? `closed ${hours}` : hours,
  })),
  ...run.recurring.map((task) => ({
    name: task.name,
    marks: occurrencesOf(task).map((each) => [each.requested, taskMark(each)]),
  })),
  ...run.checkpoints.tallies
    .filter(({ excuses }) => excuses.length)
    .slice(0, MAX_CHECKPOINT_LANES)
    .map(({ name, excuses }) => ({
      name,
      kind: "excused",
      windows: excuses,
      note: "excused",
      marks: checkpointVisits
        .filter((visit) => visit.name === name)
        .map(({ t, status, missed }) => [t, (!missed && VISIT_MARKS[status]) || "bad"]),
    })),
];

export function scheduleChart(seek) {
  const box = find("#schedules .chart");
  box.style.height = `${28 + 18 * scheduleLanes.length}px`;
  const chart = new TimeChart(box, seek, { readout: ({ t }) => fullDate(t), shaded: false });
  const names = scheduleLanes.map(({ name }) => name);
  chart.nameLanes(names, 16, 18, 190);
  scheduleLanes.forEach(({ name, kind, windows = [], note, marks = [] }, lane) => {
    const y = 6 + 18 * lane;
    chart.add("path", { class: "grid", d: `M${chart.left} ${y + 6}H${chart.right}` });
    for (const [start, end] of windows) {
      const [x, width] = [chart.x(start), Math.max(1, chart.x(end) - chart.x(start))];
      const tooltip = svgNode("title", {}, `${name} · ${note} · ${clock(start)} to ${clock(end)}`);
      chart.add("rect", { class: kind, x, y, width, height: 12 }, tooltip);
    }
    for (const style of ["good", "quiet", "worst", "bad"]) {
      const times = marks.filter(([, mark]) => mark === style).map(([t]) => Math.max(0, t));
      const columns = new Set(times.map((t) => Math.round(chart.x(t)) + 0.5));
      const d = [...columns].map((x) => `M${x} ${y}v12`).join("");
      if (d) chart.add("path", { class: `ticks ${style}`, d });
    }
  });
  return chart;
}

export function offDutyFigure() {
  const detail = run.workingHours && `it works ${run.workingHours}`;
  return ["Off duty", timeSpan(secondsIn(run.offDuty)), detail];
}

export function showSchedules() {
  find("#schedules").hidden = !(run.dates && scheduleLanes.length);
  const has = (wanted) => scheduleLanes.some(({ kind }) => kind === wanted);
  const marked = scheduleLanes.some(({ marks }) => marks?.length);
  fillLegend(find("#schedules .legend"), [
    has("rest") && ["rest", "outside working hours"],
    has("zone") && ["zone", "zone closed"],
    has("priority") && ["priority", "priority in force"],
    has("excused") && ["excused", "checkpoint excused"],
    marked && ["mark good", "done"],
    marked && ["mark worst", "late"],
    marked && ["mark bad", "missed or failed"],
  ]);
  find("#recurring").hidden = !run.recurring.length;
  const count = (wanted) => (task) =>
    number(occurrencesOf(task).filter((each) => wanted.includes(each.status)).length);
  const columns = {
    Task: ({ name }) => name,
    When: ({ when }) => when,
    "Fell due": (task) => number(occurrencesOf(task).length),
    Done: count(["done"]),
    Failed: count(["failed", "refused"]),
    Cancelled: count(["cancelled"]),
  };
  fillLongTable(find("#recurring"), columns, run.recurring);
}
