// Gives the saved site to the fleet: first what would change, and then who has confirmed it.

import { post } from "../api.js";
import { button, element, icon, loadingState } from "../dom.js";
import { counted, listed, sentence } from "../words.js";
import { obstacle } from "./findings.js";
import { PATIENT } from "./site.js";

/** By a robot's state: tone, sign and words. Those that need someone's care come first. */
const UPTAKES = {
  refused: ["bad", "alarm", "Refused"],
  unable: ["bad", "alarm", "Cannot take it"],
  other: ["bad", "alarm", "Runs another change"],
  absent: ["warn", "offline", "No answer"],
  pending: ["warn", "clock", "Not confirmed yet"],
  has: ["good", "check", "Confirmed"],
};
const UNSURE = "The change may or may not have reached the robots. Look again to see.";

export class Applying {
  title = "Apply to the fleet";
  /** Of the latest request: `version`, `isDry`, and then `result` or `error`. */
  #step = null;

  constructor(site) {
    this.site = site;
  }

  /** What the fleet runs may have changed since the last look, but a sending is seen through. */
  open() {
    const { isDry = true, result, error } = this.#step ?? {};
    if (isDry || result || error) this.#step = null;
  }

  content(editor) {
    const inTheWay = obstacle(editor, "apply");
    if (inTheWay) return inTheWay;
    if (this.site.isUnsaved) {
      return element(
        "div",
        { className: "card" },
        element("p", {}, "Only a saved site can be applied. You will then see what would change."),
        element(
          "div",
          { className: "buttons" },
          button("Save and go on", () => editor.save(), { className: "primary" }),
        ),
      );
    }
    // The fleet is looked at once there is a saved file that it has not been compared with.
    if (this.#step?.version !== this.site.file.version) this.#send({ dry_run: true });
    const { isDry, result, error } = this.#step;
    const send = (order) => () => {
      this.#send(order);
      this.site.onChange();
      editor.focus(".pane h2");
    };
    const again = button("Look again", send({ dry_run: true }));
    if (error) return [failure(error, isDry), element("div", { className: "buttons" }, again)];
    if (!result) {
      return loadingState(
        isDry ? "Asking the robots what they run…" : "Waiting for the robots to confirm…",
      );
    }
    const isOffer = isDry && result.changes.length > 0;
    const isLagging = result.robots.some(({ state }) => state !== "has");
    const apply = (words) =>
      button(words, send({ replaces: result.runs }), { className: "primary" });
    return [
      !isOffer && summary(result, isDry),
      result.warnings.map((text) => element("p", { className: "notice warn" }, text)),
      !isOffer && uptakes(result.robots),
      result.changes.length > 0 && changes(result.changes, isOffer),
      element(
        "div",
        { className: "buttons" },
        isOffer
          ? apply(`Apply ${counted(result.changes.length, "change")}`)
          : isLagging && (isDry ? apply("Tell them again") : again),
        button(isOffer ? "Not now" : "Done", () => editor.open(null)),
      ),
    ];
  }

  async #send(order) {
    const { site } = this;
    const step = { version: site.file.version, isDry: Boolean(order.dry_run) };
    this.#step = step;
    try {
      step.result = await post("/api/site/apply", { ...order, version: step.version }, PATIENT);
    } catch (error) {
      step.error = error;
    }
    site.onChange();
    site.read();
  }
}

function failure({ message, status }, isDry) {
  const title =
    status === 503 ? "No robot answers" : status || isDry ? "Nothing was applied" : "No answer";
  return element(
    "div",
    { className: "notice verdict bad", role: "alert" },
    element("strong", {}, icon("alarm"), title),
    status === 503 &&
      element("p", {}, "The site is saved, and robots that start from its file will have it."),
    element(status === 503 ? "small" : "p", {}, message),
    !status && !isDry && element("p", {}, UNSURE),
  );
}

function summary({ applied, changes, summary, robots }, isDry) {
  const confirmed = robots.filter(({ state }) => state === "has").length;
  const isTaken = applied || !changes.length;
  const tone = !isTaken ? "bad" : confirmed < robots.length ? "warn" : "good";
  const count = `${confirmed} of ${counted(robots.length, "robot")} confirmed`;
  const title = !isTaken ? "Not applied" : isDry ? "Nothing to change" : "Applied";
  return element(
    "div",
    { className: `notice verdict ${tone}`, role: "status" },
    element("strong", {}, icon(tone === "good" ? "check" : "warning"), `${title}: ${count}`),
    element("p", {}, summary),
  );
}

function changes(texts, isOffer) {
  return element(
    "section",
    { className: "card changes" },
    element("h3", {}, isOffer ? "What will change" : "The changes"),
    element(
      "ul",
      {},
      texts.map((text) => element("li", {}, text)),
    ),
    isOffer &&
      element(
        "small",
        {},
        "Nothing has been sent yet. Robots take it up as they work, with no restart.",
      ),
  );
}

function uptakes(robots) {
  const rows = Object.entries(UPTAKES).flatMap(([state, [tone, sign, words]]) => {
    const alike = robots.filter((robot) => robot.state === state);
    return [...new Set(alike.map(({ reason }) => reason))].map((reason) => {
      const names = alike.filter((robot) => robot.reason === reason).map(({ name }) => name);
      const why =
        reason || (state === "absent" && "a robot that comes back takes it up from the others");
      return element(
        "li",
        {},
        element("span", { className: `badge ${tone}` }, icon(sign), words),
        element("p", {}, listed(names, names.length), why && element("small", {}, sentence(why))),
      );
    });
  });
  return element("ul", { className: "card uptakes", "aria-label": "Who has confirmed" }, rows);
}
