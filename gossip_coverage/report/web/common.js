// The run, and the helpers that the other modules share.

import { element } from "../../drawing/web/element.js";

export const run = JSON.parse(document.getElementById("run").textContent);
export const robotById = new Map(run.robots.map((robot) => [robot.id, robot]));
export const duration = Math.max(run.duration, 1);
export const meetings = run.meetings.map(([t, i, j, exchanged]) => ({ t, i, j, exchanged }));
export const exchanges = meetings.filter((meeting) => meeting.exchanged);
export const doneTasks = run.tasks.filter((task) => task.status === "done");

export const find = (selector) => document.querySelector(selector);
export const responseTime = (task) => task.closed - task.requested;
export const highest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
export const lowest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);

/** Fills a legend from [class of the sample or null, text] pairs, skipping false entries. */
export function fillLegend(list, entries) {
  const item = ([className, text]) =>
    element("li", {}, className ? element("i", { className }) : "", text);
  list.replaceChildren(...entries.filter(Boolean).map(item));
}

/** How many of the items, which are in the order of time, have happened by time t. */
export function countUntil(items, t, timeOf = (item) => item.t) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(items[middle]) <= t) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const latest = (items, t) => items[countUntil(items, t) - 1];

export function number(value, digits = 0) {
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return value == null ? "–" : value.toLocaleString("en", options);
}

export const metres = (value) => (value == null ? "–" : `${number(value, 2)} m`);
export const percent = (share) => `${number(100 * share)}%`;
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export function timeSpan(seconds) {
  if (seconds < 120) return `${number(seconds, seconds < 10 ? 1 : 0)} s`;
  return seconds < 7200 ? `${number(seconds / 60, 1)} min` : `${number(seconds / 3600, 1)} h`;
}

/** Whether one of these [start, end] pairs holds time t. An end of null is that of the run. */
export const within = (spans, t) =>
  spans.some(([start, end]) => start <= t && t < (end ?? Infinity));

export const secondsIn = (spans) => spans.reduce((sum, [start, end]) => sum + end - start, 0);

/** The vertex of a dock or a checkpoint at time t, if it was there then. */
export const vertexAt = ({ places }, t) =>
  places.find(({ start, end }) => within([[start, end]], t))?.vertex;

export const pointOfVertex = (map, vertex) => map.pixelToScreen(run.points[vertex]);
