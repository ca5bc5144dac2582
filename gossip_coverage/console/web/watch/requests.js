// What an operator can ask of the fleet from the watch view.

import { newId, post, request } from "../api.js";
import { confirmed, notify } from "../dom.js";
import { act, attempt, follow } from "../orders.js";
import { listed, sentence } from "../words.js";
import { placeInWords } from "./places.js";
import { TASK_STATES } from "./states.js";

const URGENT = 100;

const pathOf = ({ id }) => `/api/tasks/${encodeURIComponent(id)}`;
const areaOf = ({ zone, polygon }) => (zone ? { zone } : { polygon });

export function commandRobot(feed, command, robot) {
  const title = {
    pause: `Pause ${robot}`,
    resume: `Resume ${robot}`,
    charge: `Send ${robot} to charge`,
    join: `Bring ${robot} back`,
  }[command];
  act(feed, title, "/api/commands", { command, robot });
}

export async function sendTask(feed, at, isUrgent) {
  const task = { id: newId(), at, priority: isUrgent ? URGENT : 0 };
  const title = `Task ${placeInWords(feed, at)}`;
  const sent = await attempt(title, () => post("/api/tasks", task));
  follow(feed, sent, pathOf(task), ({ status, robot, reason }) => {
    if (status === "queued")
      return ["No robot has confirmed it yet. It is kept until one does.", "busy"];
    if (status === "accepted") return [`Confirmed by ${robot}.`, "good"];
    if (status === "waiting")
      return [`Confirmed by ${robot ?? "a robot"}, but it waits: ${reason}.`, "good"];
    const { word, tone } = TASK_STATES[status];
    const text = `${word}${robot ? ` (${robot})` : ""}${reason && `: ${reason}`}`;
    return [sentence(text), tone === "bad" || status === "unknown" ? "bad" : "good"];
  });
}

export async function cancelTask(feed, task) {
  const title = `Cancel the task ${task.place}`;
  const sent = await attempt(title, () => request("DELETE", pathOf(task)));
  follow(feed, sent, pathOf(task), ({ status, cancel, robot }) => {
    if (status === "cancelling") return [`Not yet confirmed by ${robot ?? "any robot"}.`, "busy"];
    if (status !== "cancelled")
      return [`Too late: ${TASK_STATES[status].word.toLowerCase()}.`, "bad"];
    const names = cancel?.confirmed ?? [];
    return [names.length ? `Confirmed by ${listed(names)}.` : "Cancelled.", "good"];
  });
}

/** `area` has a `zone` or a `polygon`, and `times` the API's `start`, `until` and `duration`. */
export const closeArea = (feed, area, times, options) =>
  act(
    feed,
    `Close ${area.zone ?? "the area"}`,
    "/api/closures",
    { ...areaOf(area), ...times },
    options,
  );

export async function openArea(feed, closure, verb) {
  const { place, status } = closure;
  const [title, text] =
    status === "later"
      ? [`Call off closing ${place}`, "It will be open to robots, both now and then."]
      : [`Open ${place}`, "Robots will drive there again."];
  if (await confirmed(`${title}?`, text, verb)) act(feed, title, "/api/openings", areaOf(closure));
}

export async function acknowledge(feed, { id }) {
  try {
    await post(`/api/problems/${encodeURIComponent(id)}/acknowledge`);
  } catch ({ message }) {
    notify(`Not acknowledged. ${message}`, "bad");
  }
  feed.refresh();
}
