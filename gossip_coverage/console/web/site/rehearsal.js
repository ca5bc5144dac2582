// Tries the draft in the simulator, and shows the shift report that comes of it.

import { showShiftReport } from "../../../report/web/shift/report.js";
import { get, post, request } from "../api.js";
import { button, element, emptyState, field, icon, loadingState } from "../dom.js";
import { counted, percent } from "../words.js";
import { obstacle } from "./findings.js";
import { choiceInput, timeInput } from "./forms/controls.js";
import { DAYS, readSpan, shortDay } from "./forms/spans.js";
import { contentOf } from "./items.js";
import { PATIENT } from "./site.js";

const PATH = "/api/site/rehearsal";
const LENGTHS = [1, 2, 4, 8, 12, 24, 48, 72]; // h
const BETWEEN_LOOKS = { running: 0.4, else: 3 }; // s

export class Rehearsal {
  title = "Rehearse a shift";
  /** The console's latest: undefined until that is known, and null if it has none. */
  state;
  #chosen = {};
  #refusal = null;
  #isStarting = false;
  #report = { id: null, node: element("div", { className: "card" }) };
  #asking = null;
  #timer;

  constructor(site) {
    this.site = site;
  }

  open() {
    this.#refusal = null;
    this.#look();
  }

  close() {
    this.#asking?.abort();
    clearTimeout(this.#timer);
  }

  /** It is kept apart, as it is large and never changes. */
  get report() {
    return this.state?.status === "done" && this.#report.id === this.state.id
      ? this.#report.node
      : null;
  }

  content(editor) {
    const { site, state } = this;
    if (state === undefined) return loadingState("Asking the console…");
    return [
      site.canAct &&
        state?.status !== "running" &&
        (obstacle(editor, "rehearse") ?? this.#form(editor)),
      this.#refusal && element("p", { className: "notice bad", role: "alert" }, this.#refusal),
      state ? this.#outcome(editor) : !site.canAct && emptyState("Nobody has rehearsed yet"),
    ];
  }

  /** By default, the first shift of the working hours, or else a night. */
  get #order() {
    const [first = "18:00-06:00"] = this.site.draft.now.working_hours;
    const { days, from, to } = readSpan(first);
    const length = (Number.parseInt(to, 10) - Number.parseInt(from, 10) + 24) % 24 || 24;
    const hours = LENGTHS.find((each) => each >= length);
    return { day: shortDay(days[0]), time: from, hours, ...this.#chosen };
  }

  #form(editor) {
    const { day, time, hours } = this.#order;
    const choose = (name) => (value) => Object.assign(this.#chosen, { [name]: value });
    const onsubmit = async (event) => {
      event.preventDefault();
      if (!this.#isStarting && (await this.#start())) editor.focus(".pane h2");
    };
    return element(
      "form",
      { className: "card", onsubmit },
      element(
        "p",
        {},
        "The simulator runs the site as you see it, saved or not. No real robot moves.",
      ),
      element(
        "div",
        { className: "order" },
        field(
          "From",
          choiceInput(
            day,
            DAYS.map((name, k) => [shortDay(k), name]),
            choose("day"),
            { name: "day" },
          ),
        ),
        field("At", timeInput(time, choose("time"), { name: "time" })),
        field(
          "For",
          choiceInput(
            hours,
            LENGTHS.map((each) => [each, counted(each, "hour")]),
            choose("hours"),
            { name: "hours" },
          ),
        ),
        element(
          "button",
          { className: "primary", "aria-disabled": this.#isStarting },
          icon("play"),
          this.#isStarting ? "Starting…" : "Start",
        ),
      ),
    );
  }

  #outcome(editor) {
    const { site } = this;
    const { id, by, status, progress, went_well, verdict } = this.state;
    if (status === "cancelled")
      return element("p", { className: "notice" }, "The rehearsal was cancelled.");
    if (status === "running") {
      const cancel = async () => {
        await this.#ask(() => request("DELETE", PATH));
        editor.focus(".pane .primary");
      };
      return element(
        "div",
        { className: "card progress" },
        element(
          "strong",
          {},
          progress < 0.99 ? `Rehearsing… ${percent(progress)}` : "Writing the report…",
        ),
        element("progress", { value: progress, "aria-label": "Rehearsed so far" }),
        element("small", {}, `Started by ${by}. It goes on if you leave this page.`),
        site.canAct && button("Cancel", cancel),
      );
    }
    const [tone, sign, title] =
      status === "failed"
        ? ["bad", "alarm", "The rehearsal failed"]
        : went_well
          ? ["good", "check", "The rehearsal went well"]
          : ["warn", "warning", "The rehearsal shows problems"];
    const own = site.memo.rehearsed;
    const caveat =
      own?.id !== id
        ? `It was started by ${by}, perhaps with another set-up than you see.`
        : own.content !== contentOf(site.draft.now) &&
          "The site has changed since. Rehearse again to try that.";
    return [
      element(
        "div",
        { className: `notice verdict ${tone}`, role: "status" },
        element("strong", {}, icon(sign), title),
        verdict.map(
          (text) => !(this.report && text === this.#report.headline) && element("p", {}, text),
        ),
        status === "done" && caveat && element("p", {}, element("em", {}, caveat)),
      ),
      status === "done" && !this.report && loadingState("Fetching the report…"),
    ];
  }

  async #start() {
    const { site } = this;
    const [{ day, time, hours }, content] = [this.#order, contentOf(site.draft.now)];
    this.#isStarting = true;
    await this.#ask(async () => {
      const order = { ...site.edit, starts: `${day} ${time}`, hours: Number(hours) };
      this.state = await post(PATH, order, PATIENT);
      site.remember({ rehearsed: { id: this.state.id, content } });
    });
    this.#isStarting = false;
    return !this.#refusal;
  }

  async #ask(send) {
    this.#refusal = null;
    this.site.onChange();
    await send().catch(({ message }) => (this.#refusal = message));
    if (!this.#asking.signal.aborted) this.#look();
  }

  /** Gives up on the last look, so that its answer cannot come late. */
  async #look() {
    this.close();
    this.#asking = new AbortController();
    const { signal } = this.#asking;
    try {
      this.state = await get(PATH, { signal });
      const { id, status } = this.state;
      const isVoid = status === "cancelled" || status === "failed";
      if (isVoid && this.site.memo.rehearsed?.id === id) this.site.remember({ rehearsed: null });
      if (status === "done" && this.#report.id !== id) {
        this.site.onChange();

        const report = await get(`${PATH}/report`, { ...PATIENT, signal });
        showShiftReport(this.#report.node, report);
        Object.assign(this.#report, { id, headline: report.headline });
      }
    } catch (error) {
      if (signal.aborted) return;
      if (error.status === 404) this.#lose();
    }
    this.site.onChange();
    const seconds = BETWEEN_LOOKS[this.state?.status] ?? BETWEEN_LOOKS.else;
    this.#timer = setTimeout(() => this.#look(), 1000 * seconds);
  }

  #lose() {
    if (this.state?.status === "running") {
      this.#refusal = "The console was restarted, which ended the rehearsal. Start it again.";
      this.site.remember({ rehearsed: null });
    }
    // A report that is on show stays true.
    if (!this.report) this.state = null;
  }
}
