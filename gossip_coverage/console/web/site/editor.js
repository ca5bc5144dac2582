// Lays out the map, the side panel and the panes, and leads the focus between them.

import { FloorPicture } from "../../../drawing/web/floor.js";
import { addGestures } from "../../../drawing/web/gestures.js";
import { MapView } from "../../../drawing/web/map_view.js";
import { button, element, icon, update } from "../dom.js";
import { zoomButtons } from "../zoom_buttons.js";
import { bar } from "./bar.js";
import { findingsList } from "./findings.js";
import { keepInStep } from "./forms/controls.js";
import { itemForm } from "./forms/item.js";
import { settingsForm, timeZoneList } from "./forms/settings.js";
import { guide } from "./guide.js";
import { ID, KINDS, positionOf } from "./items.js";
import { drawSite, paintFloor } from "./map/drawing.js";
import { hint } from "./map/hint.js";
import { toolbar } from "./map/toolbar.js";
import { Tools } from "./map/tools.js";
import { news } from "./news.js";
import { placesList } from "./places.js";
import { listenForShortcuts } from "./shortcuts.js";

const TABS = { places: "On the map", settings: "Hours and robots" };

const PARTS = ["bar", "news", "tools", "hint", "side", "findings", "pane", "beneath"];

const topOf = (node) => node.getBoundingClientRect().top;

export class Editor {
  /** The name of the pane that is shown in place of the map, if any is. */
  pane = null;
  #tab = "places";
  #floor = null;
  #shownId = null;
  /** What was used last: "mouse", "touch" or "keyboard". */
  #by = matchMedia("(pointer: coarse)").matches ? "touch" : "mouse";
  #parts = Object.fromEntries(PARTS.map((name) => [name, element("div", { className: name })]));

  /** Each of the `panes` has `title`, `content(editor)` and `open()`, and may have `close()`. */
  constructor(container, { site, panes, feed }, signal) {
    Object.assign(this, { container, site, panes, feed });
    const canvas = element("canvas", {
      role: "application",
      "aria-label": "Map of the site",
      "aria-describedby": "site-hint",
    });
    const spoken = element("p", { className: "unseen", role: "status" });
    const map = new MapView(canvas, { margin: 28, draw: () => drawSite(map, site, tools) });
    const tools = new Tools(map, site, {
      onAdded: (spot) => spot.by !== "touch" && this.focusName(),
      say: (text) => update(spoken, text),
    });
    Object.assign(this, { map, tools });
    addGestures(map, {
      onPick: (spot) => tools.onPick(spot),
      onHover: (spot) => tools.onHover(spot),
      onGrab: (spot) => tools.onGrab(spot),
      onKey: (event) => tools.onKey(event),
    });
    this.#layOut(spoken);
    this.#listen(signal);
  }

  #layOut(spoken) {
    const { map, container } = this;
    const parts = this.#parts;
    parts.hint.id = "site-hint";
    const stage = element("div", { className: "stage" }, map.canvas, zoomButtons(map));
    parts.work = element(
      "div",
      { className: "work" },
      element("div", { className: "board" }, parts.tools, stage, parts.hint),
      element("aside", {}, parts.side, parts.findings),
    );
    parts.sheet = element("div", { className: "sheet" }, parts.pane, parts.beneath);
    container.replaceChildren(
      parts.bar,
      parts.news,
      parts.work,
      parts.sheet,
      spoken,
      timeZoneList(),
    );
    keepInStep(container);
  }

  #listen(signal) {
    const { container, site, map, tools } = this;
    const listen = (target, type, listener) => target.addEventListener(type, listener, { signal });
    const noteUse = (by) => {
      if (by === this.#by) return;
      this.#by = by;
      this.render();
    };
    listen(container, "pointerdown", ({ pointerType }) =>
      noteUse(pointerType === "mouse" ? "mouse" : "touch"),
    );
    listen(container, "keyup", ({ key, target }) => {
      if (key === "Tab" || (target === map.canvas && key.startsWith("Arrow"))) noteUse("keyboard");
    });
    listen(container, "focusout", () => tools.isDragging || site.draft.endGroup());
    listen(window, "beforeunload", (event) => {
      if (site.draft.isChanged && !site.isKept) event.preventDefault();
    });
    listenForShortcuts(this, signal);
    signal.addEventListener("abort", () => {
      this.panes[this.pane]?.close?.();
      map.close();
    });
  }

  render() {
    const { site, map } = this;
    const parts = this.#parts;
    const hadFocus = this.container.contains(document.activeElement);
    const isBroken = Boolean(site.file.error);
    // The map must not move under a drag.
    if (!this.tools.isDragging) update(parts.news, news(this));
    parts.bar.hidden = isBroken;
    parts.work.hidden = isBroken || Boolean(this.pane);
    parts.sheet.hidden = isBroken || !this.pane;
    if (isBroken) return;
    update(parts.bar, bar(this));
    if (this.#floor !== site.floor) {
      this.#floor = site.floor;
      map.setPicture(paintFloor(new FloorPicture(site.floor.image, { unknown: null })));
    }
    if (this.pane) this.#renderPane(this.panes[this.pane]);
    else this.#renderWork();
    if (hadFocus && this.#by === "keyboard" && document.activeElement === document.body) {
      this.focus(this.pane ? ".pane h2" : ".guide .primary") ?? this.focusMap();
    }
  }

  #renderWork() {
    const parts = this.#parts;
    const { selected } = this.site.draft;
    update(parts.tools, toolbar(this));
    update(parts.hint, hint(this, this.#by));
    update(parts.side, selected ? itemForm(this, selected) : this.#overview());
    update(parts.findings, findingsList(this));
    if (selected?.[ID] !== this.#shownId) parts.side.scrollTop = 0;
    this.#shownId = selected?.[ID];
    this.map.redraw();
  }

  #renderPane(pane) {
    const { beneath } = this.#parts;

    const back = button([icon("back"), "Map"], () => this.open(null), {
      className: "quiet",
      "aria-label": "Back to the map",
    });
    const title = element("h2", { tabIndex: -1 }, pane.title);
    update(this.#parts.pane, element("header", {}, back, title), pane.content(this));
    if (!pane.report) beneath.replaceChildren();
    else if (!beneath.contains(pane.report)) beneath.replaceChildren(pane.report);
  }

  #overview() {
    const tab = ([name, words]) =>
      button(words, () => this.#showTab(name), { "aria-pressed": this.#tab === name, name });
    return [
      this.site.canAct && guide(this),
      element("div", { className: "tabs" }, Object.entries(TABS).map(tab)),
      this.#tab === "places" ? placesList(this) : settingsForm(this.site),
    ];
  }

  #showTab(name) {
    this.#tab = name;
    this.site.select(null);
    // The guide above the tabs may leave no room for what is under them.
    const tabs = this.container.querySelector(".side .tabs");
    this.#parts.side.scrollTop += tabs ? topOf(tabs) - topOf(this.#parts.side) : 0;
  }

  focus(selector) {
    const node = this.container.querySelector(selector);
    node?.focus();
    return node;
  }

  focusName() {
    this.focus(".side [name=name]")?.select();
  }

  focusMap() {
    const { selected } = this.site.draft;
    this.map.canvas.focus({ preventScroll: true });
    if (this.map.cursor && selected) this.map.cursor = positionOf(selected);
    this.map.canvas.closest(".board").scrollIntoView({ block: "nearest" });
  }

  use(tool) {
    const { site, tools } = this;
    if (tool in KINDS && !site.canEdit(tool)) return;

    tools.use(tool);
    this.focusMap();
  }

  /** `field` is the one to go to. A place and an outline are edited on the map. */
  showItem(item, field) {
    this.tools.use(null);
    this.site.select(item);
    if (positionOf(item)) this.map.reveal(positionOf(item));
    if (field === "at" || field === "polygon") this.focusMap();
    else this.focus(field ? `.side [name=${field}]` : ".side [name=done]");
  }

  showList() {
    const id = this.site.draft.selected[ID];
    this.tools.use(null);
    this.site.select(null);
    if (this.#by === "keyboard") this.focus(`[data-id="${id}"]`);
  }

  showSetting(key) {
    if (key in KINDS) return this.use(key);
    this.#showTab("settings");
    this.focus(`.side [name=${key}]`);
  }

  /** Null is the map. */
  open(name) {
    const before = this.pane;
    this.panes[before]?.close?.();
    this.pane = name;
    this.panes[name]?.open();
    this.tools.use(null);
    if (name || before) this.focus(name ? ".pane h2" : `.bar [name=${before}]`);
  }

  showMistakes() {
    this.open(null);
    this.site.select(null);
    this.focus(".findings h2");
  }

  async save() {
    const { site } = this;
    if (site.isSaving || !site.isUnsaved || (await site.save())) return;
    if (site.clashes.length) this.focus("[name=overrule]");
    else if (site.mistakes.length) this.showMistakes();
    else this.#parts.news.scrollIntoView({ block: "nearest" });
  }
}
