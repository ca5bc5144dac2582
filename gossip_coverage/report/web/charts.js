// The charts of cost, idleness and response times, and the timeline under the replay.

import { INK, rgb } from "../../drawing/web/colours.js";
import { closureName } from "./closures.js";
import {
  countUntil,
  doneTasks,
  duration,
  exchanges,
  find,
  highest,
  latest,
  meetings,
  metres,
  number,
  responseTime,
  robotById,
  run,
  timeSpan,
} from "./common.js";
import { clock } from "./dates.js";
import { scheduleChart } from "./schedules.js";
import { onShift, shiftChart } from "./shifts.js";
import { svgNode, TimeChart, unitFor } from "./time_chart.js";

function costChart(seek) {
  const readout = ({ t }) => metres(latest(run.totals, t).cost);
  const chart = new TimeChart(find("#cost .chart"), seek, { readout });
  const levels = Object.entries({ best: run.plan?.cost, bound: run.plan?.bound });
  const costs = [...run.totals.map((total) => total.cost), ...levels.map(([, cost]) => cost)];
  chart.fit(
    costs.filter((cost) => cost != null),
    " m",
  );
  run.totals.forEach(({ t, regular }, k) => {
    const [x, end] = [chart.x(t), chart.x(run.totals[k + 1]?.t ?? duration)];
    if (!regular)
      chart.addBehind("rect", {
        class: "irregular",
        x,
        width: end - x,
        y: 10,
        height: chart.bottom - 10,
      });
  });
  for (const [name, cost] of levels)
    chart.add("path", { class: name, d: chart.steps([{ t: 0, cost }]) });
  chart.add("path", { d: chart.steps(run.totals) });
  return chart;
}

function robotCostChart(seek) {
  const readout = ({ t, focus }) =>
    focus ? `${focus.name}: ${number(latest(focus.holdings, t)?.cost, 1)}` : "";
  const chart = new TimeChart(find("#robot-costs .chart"), seek, { readout });
  chart.fit([0, ...run.robots.flatMap((robot) => robot.holdings.map(({ cost }) => cost))]);
  for (const robot of run.robots) {
    const points = robot.holdings.map(({ t, size, cost }) => ({ t, cost: size ? cost : null }));
    chart.addFor(robot, "path", { d: chart.steps(points), style: `stroke: ${rgb(robot.colour)}` });
  }
  return chart;
}

function idlenessChart(seek) {
  const { times, means, worsts, worst } = run.idleness;
  const readout = ({ t }) => {
    const k = countUntil(times, t, (time) => time) - 1;
    return `mean ${timeSpan(means[k])}, worst ${timeSpan(worsts[k])}`;
  };
  const chart = new TimeChart(find("#idleness .chart"), seek, { readout });
  const [unit, seconds] = unitFor(worst, 300);
  chart.fit([0, worst / seconds], unit);
  for (const [name, ages] of Object.entries({ worst: worsts, mean: means })) {
    const points = ages.map((age, k) => [chart.x(times[k]), chart.y(age / seconds)]);
    chart.add("path", { class: name, d: `M${points.join("L")}` });
  }
  return chart;
}

function responseChart(seek) {
  const readout = ({ t }) =>
    `${run.tasks.filter((task) => task.requested <= t && t < (task.closed ?? Infinity)).length} open`;
  const chart = new TimeChart(find("#responses .chart"), seek, { readout });
  const [unit, seconds] = unitFor(highest(doneTasks.map(responseTime)), 3600);
  chart.fit([0, ...doneTasks.map((task) => responseTime(task) / seconds)], unit);
  for (const task of doneTasks) {
    const robot = robotById.get(task.robot);
    const [cx, cy] = [chart.x(Math.max(0, task.requested)), chart.y(responseTime(task) / seconds)];
    chart.addFor(robot, "circle", { cx, cy, r: 3, fill: rgb(robot?.colour ?? INK) });
  }
  return chart;
}

function timeline(seek) {
  const lanes = [
    ["Meetings", meetings.map(({ t }) => t), "ticks quiet"],
    ["Exchanges", exchanges.map(({ t }) => t), "ticks"],
    ["Relocated", run.relocations.map(({ t }) => t), "ticks"],
    ["Tasks", run.tasks.map(({ requested }) => Math.max(0, requested)), "ticks worst"],
    ["Changes", run.changes.map(({ t }) => t), "ticks changes"],
    ["Faults", run.faults.map(({ t }) => t), "faults"],
    ["Closed", run.closures.map(({ since }) => Math.max(0, since)), "closed"],
  ].filter(([, times]) => times.length);
  const box = find("#timeline");
  box.style.height = `${26 + 18 * lanes.length}px`;
  const chart = new TimeChart(box, seek, { left: 72 });
  const names = lanes.map(([name]) => name);
  chart.nameLanes(names, 16, 18);
  lanes.forEach(([, times, style], lane) => {
    const y = 6 + 18 * lane;
    const columns = times.map((t) => Math.round(chart.x(t)) + 0.5);
    chart.add("path", { class: "grid", d: `M${chart.left} ${y + 6}H${chart.right}` });
    if (style === "closed") {
      run.closures.forEach((closure, k) => {
        const width = Math.max(1, chart.x(closure.until ?? duration) - columns[k]);
        const tooltip = svgNode("title", {}, closureName(closure));
        chart.add("rect", { class: style, x: columns[k], y: y + 2, width, height: 8 }, tooltip);
      });
    } else if (style !== "faults") {
      chart.add("path", {
        class: style,
        d: [...new Set(columns)].map((x) => `M${x} ${y}v12`).join(""),
      });
    } else {
      new Map(columns.map((x, k) => [x, run.faults[k]])).forEach((fault, x) => {
        const words = [clock(fault.t), robotById.get(fault.robot)?.name, fault.kind, fault.detail];
        const tooltip = svgNode("title", {}, words.filter(Boolean).join(" · "));
        chart.add("path", { class: "fault", d: `M${x} ${y - 1}l7 13h-14z` }, tooltip);
      });
    }
  });
  return chart;
}

export function drawCharts(seek) {
  const charts = [timeline, costChart, robotCostChart];
  if (run.idleness) charts.push(idlenessChart);
  if (doneTasks.length) charts.push(responseChart);
  if (onShift.length) charts.push(shiftChart);
  if (!find("#schedules").hidden) charts.push(scheduleChart);
  return charts.map((draw) => draw(seek));
}
