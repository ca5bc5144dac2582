// The shift report: pick a span, and read, print or export it.

import { showShiftReport } from "../../../report/web/shift/report.js";
import { SiteClock } from "../../../report/web/shift/times.js";
import { download, get, withStorage } from "../api.js";
import { button, element, emptyState, field, loadingState, notify, update } from "../dom.js";

const SPANS = {
  this_shift: "This shift",
  last_night: "Last night",
  today: "Today",
  yesterday: "Yesterday",
};
const SPAN_KEY = "gossip-coverage shift";
const PATIENCE = 900; // s

class ShiftView {
  report = null;
  isFree = false;

  constructor(container) {
    const date = (name) => element("input", { type: "datetime-local", name, required: true });
    this.fields = { from: date("from"), to: date("to") };
    const onsubmit = (event) => {
      event.preventDefault();
      this.load({ from: this.fields.from.value, to: this.fields.to.value });
    };
    this.form = element(
      "form",
      { className: "buttons", onsubmit },
      field("From, by the site's clocks", this.fields.from),
      field("To", this.fields.to),
      element("button", { className: "primary" }, "Show"),
    );
    this.tools = element("div", { className: "buttons tools" });
    this.result = element("div", { className: "card result" });
    container.append(element("div", { className: "sheet" }, this.tools, this.form, this.result));
  }

  async load(query) {
    this.close();
    this.loading = new AbortController();
    const { signal } = this.loading;
    Object.assign(this, { query, report: null, isFree: !query.span });
    if (query.span) withStorage((storage) => storage.setItem(SPAN_KEY, query.span));
    this.showTools();
    this.result.replaceChildren(loadingState("Reading the records…"));
    try {
      this.report = await get("/api/report", { query, signal, timeout: PATIENCE });
    } catch ({ message }) {
      if (signal.aborted) return;
      const again = button("Try again", () => this.load(query));
      const failure = emptyState("The report could not be made.", element("p", {}, message), again);
      this.result.replaceChildren(element("div", { role: "alert" }, failure));
      return;
    }
    showShiftReport(this.result, this.report);
    if (!this.isFree) {
      const clock = new SiteClock(this.report);
      this.fields.from.value = clock.field(this.report.start);
      this.fields.to.value = clock.field(this.report.end + 59);
    }
    this.showTools();
  }

  close() {
    this.loading?.abort();
  }

  showTools() {
    const choice = (title, isOn, onclick) => button(title, onclick, { "aria-pressed": `${isOn}` });
    const spans = Object.entries(SPANS).map(([span, title]) =>
      choice(title, !this.isFree && span === this.query.span, () => this.load({ span })),
    );
    const other = choice("Other…", this.isFree, () => {
      this.isFree = true;
      this.showTools();
      this.fields.from.focus();
    });
    const disabled = !this.report;
    this.form.hidden = !this.isFree;
    update(
      this.tools,
      element("div", { className: "buttons", role: "group", "aria-label": "Span" }, spans, other),
      element(
        "div",
        { className: "buttons" },
        button("Print", () => print(), { disabled }),
        button("Export CSV", () => this.exportTable(), { disabled }),
        button("Researcher's view", () => this.openResearch(), {
          disabled: !this.report?.recorded,
        }),
      ),
    );
  }

  /** Just the span that is shown, though "this shift" has grown since. */
  get shown() {
    return { query: { from: this.report.start, to: this.report.end }, timeout: PATIENCE };
  }

  async exportTable() {
    const start = new SiteClock(this.report).field(this.report.start).replace(/[T:]/g, "-");
    const notice = notify("Making the table…", "busy");
    await download("/api/report.csv", `shift-${start}.csv`, this.shown).then(
      notice.close,
      ({ message }) => notice.change(message, "bad"),
    );
  }

  /** The tab is opened at once, as browsers allow that only just after a click. */
  async openResearch() {
    const tab = window.open();
    if (!tab) return notify("Allow this page to open a tab, and try again.", "bad");
    tab.document.body.append("Making the researcher's view…");
    try {
      const page = await get("/api/report.html", { ...this.shown, read: (each) => each.blob() });
      tab.location = `${URL.createObjectURL(page)}#research`;
    } catch ({ message }) {
      tab.close();
      notify(message, "bad");
    }
  }
}

export function show(container) {
  const view = new ShiftView(container);
  const last = withStorage((storage) => storage.getItem(SPAN_KEY));
  view.load({ span: Object.hasOwn(SPANS, last) ? last : "this_shift" });
  return () => view.close();
}
