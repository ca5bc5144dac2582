// Changes of scenario: their table, and words for what was there for only a part of the run.

import { element } from "../../drawing/web/element.js";
import { duration, find, run, secondsIn, within } from "./common.js";
import { clock, fullDate } from "./dates.js";
import { fillLongTable, nameCell, timeButton, withNote } from "./tables.js";

/** For how much of the run a robot was one of the fleet. A guest counts for all of it. */
export function shareOfRun({ listed, removed }) {
  if (!listed.length) return removed.length ? 0 : 1;
  return secondsIn(listed.map(([start, end]) => [start, end ?? duration])) / duration;
}

export const fleetSize =
  Math.round(10 * run.robots.reduce((sum, r) => sum + shareOfRun(r), 0)) / 10;

/** As in "added Mon 10:00:00, moved Tue 09:00:00", from [start, end] pairs. */
function comingsAndGoings(spans) {
  const words = spans.flatMap(([start, end], k) => [
    start > 0 && `${spans[k - 1]?.[1] === start ? "moved" : "added"} ${clock(start)}`,
    end != null && spans[k + 1]?.[0] !== end && `removed ${clock(end)}`,
  ]);
  return words.filter(Boolean).join(", ");
}

export const listingNote = ({ listed, removed }) =>
  comingsAndGoings(listed) || (removed.length ? "removed before this log" : "");
export const placeNote = ({ places }) =>
  comingsAndGoings(places.map(({ start, end }) => [start, end]));

/** The robots listed when the change came, and all that took it up. */
function takenUp({ t, taken_up: times, changes }, seek) {
  const isLast = !run.changes.some((other) => other.t > t && other.changes);
  const never = isLast ? "not by the end" : "skipped it";
  const lines = run.robots
    .filter((robot) => robot.id in times || (changes?.length && within(robot.listed, t)))
    .sort((a, b) => (times[a.id] ?? duration) - (times[b.id] ?? duration))
    .map((robot) => {
      const when = robot.id in times ? timeButton(times[robot.id], seek) : never;
      return element("li", {}, nameCell(robot), " ", when);
    });
  return element("ul", {}, ...lines);
}

function whatChanged({ changes, lost_to: winner }) {
  const lines = (changes ?? []).map((text) => element("li", {}, text));
  if (winner != null) {
    const text = `Overridden by a change that ${winner || "an operator"} made without knowing of it`;
    lines.unshift(element("li", { className: "overridden" }, text));
  } else if (!lines.length) {
    lines.push(element("li", {}, changes ? "nothing in this log" : "another was in force already"));
  }
  return element("ul", {}, ...lines);
}

export function showChanges(seek) {
  find("#changes").hidden = !run.changes.length;
  const columns = {
    When: ({ t, made }) =>
      withNote(timeButton(t, seek), made != null && made < 0 && `made ${fullDate(made)}`),
    By: ({ by }) => by || "the scenario's file",
    "What changed": whatChanged,
    "Taken up": (story) => takenUp(story, seek),
  };
  fillLongTable(find("#changes"), columns, run.changes);
}
