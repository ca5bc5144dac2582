// What is wrong, and what to do about it. What nobody has seen yet comes first.

import { distanceBetween } from "../../../drawing/web/geometry.js";
import { button, element, icon } from "../dom.js";
import { clockTime, counted, sentence, withStop } from "../words.js";
import { details, limitedList } from "./parts.js";
import { acknowledge } from "./requests.js";

const SEVERITIES = {
  alarm: { word: "Alarm", tone: "bad" },
  warning: { word: "Warning", tone: "warn" },
  advice: { word: "Advice", tone: "info" },
};

/** Commands come between backticks. */
const withCode = (text) =>
  text.split(/`([^`]+)`/).map((part, k) => (k % 2 ? element("code", {}, part) : part));

export function problemList(watch) {
  const { live, state } = watch.feed;
  if (!live.problems.length) {
    const [tone, sign, text] =
      state === "live"
        ? ["good", "check", "No problems"]
        : ["", "clock", "Problems are not known now"];
    return element("h2", { className: `all-well ${tone}` }, icon(sign), text);
  }
  const rank = ({ acknowledged, severity }) =>
    (acknowledged ? 3 : 0) + Object.keys(SEVERITIES).indexOf(severity);
  const problems = live.problems.toSorted((a, b) => rank(a) - rank(b));
  const unseen = problems.filter(({ acknowledged }) => !acknowledged).length;
  const note = unseen && unseen < problems.length ? `${unseen} not acknowledged` : "";
  return [
    element(
      "h2",
      { "aria-live": "polite" },
      counted(problems.length, "problem"),
      " ",
      details(note),
    ),
    limitedList(watch, "problems", problems, (problem) => problemCard(watch, problem), 3),
  ];
}

function problemCard(watch, problem) {
  const { id, severity, cause, fix, detail, since, acknowledged, at, robots } = problem;
  const { word, tone } = SEVERITIES[severity];
  const { fleet } = watch.feed.live;
  const robotAt = robots.length === 1 && watch.map.glides.get(robots[0])?.robot.at;
  const isAtRobot = robotAt && distanceBetween(at ?? robotAt, robotAt) < 1;
  const choice = isAtRobot ? { kind: "robot", id: robots[0] } : at && { kind: "place", at };
  function onAcknowledge({ currentTarget }) {
    currentTarget.closest("li").focus({ preventScroll: true }); // The button is about to go.
    acknowledge(watch.feed, problem);
  }
  // A cause may begin with a robot's name, which must stay as it is written.
  const title = robots.some((name) => cause.startsWith(name)) ? withStop(cause) : sentence(cause);
  const seen =
    acknowledged && `Acknowledged by ${acknowledged.by} at ${clockTime(acknowledged.date, fleet)}`;
  return element(
    "li",
    { "data-key": id, className: `problem ${tone} ${seen ? "seen" : ""}`, tabIndex: -1 },
    icon(severity),
    element("span", { className: "unseen" }, word),
    element("strong", {}, withCode(title)),
    fix && element("p", {}, withCode(sentence(fix))),
    detail &&
      element(
        "details",
        {},
        element("summary", {}, "For whoever looks after the robots"),
        element("p", {}, withCode(sentence(detail))),
      ),
    element(
      "div",
      { className: "buttons" },
      element("small", {}, `Since ${clockTime(since, fleet)}`, seen && [element("br"), seen]),
      choice &&
        button("Show", (event) => watch.showOnMap(choice, event), {
          "data-key": "show",
          className: "quiet",
        }),
      watch.canAct && !seen && button("Acknowledge", onAcknowledge),
    ),
  );
}
