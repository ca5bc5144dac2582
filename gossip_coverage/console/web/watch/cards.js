// The card of what is picked on the map: a robot, a task, a closure or a place.

import { CELLS } from "../../../drawing/web/floor.js";
import { isInside } from "../../../drawing/web/geometry.js";
import { button, element, field, icon } from "../dom.js";
import { capitalised, counted, percent, timeSpan } from "../words.js";
import { areaChoice } from "./closing.js";
import {
  CLOSURE_STATES,
  cancelButton,
  closureDetails,
  doingOf,
  openButton,
  pauseButton,
  taskDetails,
  taskTitle,
} from "./lists.js";
import { badge, battery, details, swatch } from "./parts.js";
import { placeInWords, zoneAt } from "./places.js";
import { commandRobot, sendTask } from "./requests.js";
import { ROBOT_STATES, TASK_STATES } from "./states.js";

/** Each gives a `title`, a `body` and an operator's `controls`, or nothing if its subject is gone. */
export const CARDS = {
  robot: robotCard,
  task: taskCard,
  closure: closureCard,
  place: placeCard,
  sending: sendingCard,
};

const line = (...children) => element("p", {}, children);

function robotCard(watch, live, { id }) {
  const robot = live.robots.find(({ name }) => name === id);
  if (!robot) return null;
  const { state, place, share, tasks, has_battery: hasBattery } = robot;
  const command = (name, sign, text) =>
    button([icon(sign), text], () => commandRobot(watch.feed, name, id), { "data-key": name });
  return {
    title: [swatch(robot), id, badge(ROBOT_STATES[state]), battery(robot)],
    body: [
      line(doingOf(robot)),
      details(
        place && capitalised(place),
        share > 0 && `covers ${percent(share)} of the floor`,
        tasks > 0 && `${counted(tasks, "task")} to do`,
      ),
    ],
    controls: state !== "removed" && [
      pauseButton(watch, robot),
      hasBattery && state !== "charging" && command("charge", "charge", "Send to charge"),
      state === "away" && command("join", "play", "Back to work"),
    ],
  };
}

function taskCard(watch, live, { id }) {
  const task = watch.tasks.all.find((each) => each.id === id);
  return (
    task && {
      title: [taskTitle(task), badge(TASK_STATES[task.status])],
      body: taskDetails(live, task),
      controls: cancelButton(watch, task, "Cancel the task"),
    }
  );
}

function closureCard(watch, live, { id }) {
  const closure = live.closures.find((each) => each.id === id);
  return (
    closure && {
      title: [closure.zone ?? capitalised(closure.place), badge(CLOSURE_STATES[closure.status])],
      body: closureDetails(live, closure),
      controls: openButton(watch, closure),
    }
  );
}

/** Whose floor a position is, and how long it has waited. */
export function floorInWords({ paint }, at) {
  const { cell, isClosed, robot, wait } = paint.factsAt(at);
  if (cell === CELLS.wall) return ["A wall or an obstacle"];
  if (cell < 0) return [cell === CELLS.unknown ? "Off the map" : "Robots do not patrol here"];
  if (isClosed) return ["Closed"];
  return [
    robot ? `Covered by ${robot}` : "No robot covers it",
    wait != null && `has waited ${timeSpan(wait)}`,
  ];
}

function checkpointLine({ every, waited, status }) {
  const state = {
    overdue: { word: "Overdue", sign: "warning", tone: "bad" },
    excused: { word: "Not due now", sign: "clock" },
  }[status];
  const last = waited != null && `has waited ${timeSpan(waited)}`;
  return line(details(`Due every ${timeSpan(every)}`, last), " ", state && badge(state));
}

function placeCard(watch, live, { at }) {
  const checkpoint = live.checkpoints.find((each) => `${each.at}` === `${at}`);
  const closures = live.closures.filter(
    (each) => each.status !== "later" && isInside(at, each.polygon),
  );
  const zone = !closures.length && zoneAt(live, at);
  const isOnMap = watch.map.paint.factsAt(at).cell !== CELLS.unknown;
  const urgent = element(
    "label",
    { className: "tick" },
    element("input", { type: "checkbox" }),
    "Urgent",
  );
  function send({ currentTarget }) {
    sendTask(watch.feed, at, currentTarget.parentNode.querySelector("input").checked);
    watch.change({ tab: "tasks" });
    watch.choose(null);
  }
  return {
    title: capitalised(placeInWords(watch.feed, at)),
    body: [
      details(...floorInWords(watch.map, at)),
      checkpoint && checkpointLine(checkpoint),
      closures.map((closure) => closureDetails(live, closure)),
    ],
    controls: [
      isOnMap && [
        button([icon("task"), "Send a robot here"], send, {
          className: "primary",
          "data-key": "send",
        }),
        urgent,
      ],
      closures.slice(0, 1).map((closure) => openButton(watch, closure)),
      zone &&
        button(`Close ${zone.name}…`, (event) => watch.choose(areaChoice(zone), event), {
          "data-key": "close",
        }),
    ],
  };
}

function sendingCard(watch, { checkpoints }) {
  const options = checkpoints.map(({ name }) => element("option", { value: name }, name));
  const select = element("select", {}, element("option", { value: "" }, "Choose…"), options);
  function next(event) {
    const { value } = event.currentTarget.parentNode.querySelector("select");
    const point = checkpoints.find(({ name }) => name === value);
    if (point) watch.showOnMap({ kind: "place", at: point.at }, event);
  }
  return {
    title: "Send a task",
    body: line("Pick the place on the map."),
    controls: checkpoints.length > 0 && [field("Or a checkpoint", select), button("Next", next)],
  };
}
