// Lays out the map, the side panel and the panes, and leads the focus between them.

import { FloorPicture } from "../../../drawing/web/floor.js";
import { addGestures } from "../../../drawing/web/gestures.js";
import { MapView } from "../../../drawing/web/map_view.js";
import { button, element, icon, notify, update } from "../dom.js";
import { capitalised, counted } from "../words.js";
import { zoomButtons } from "../zoom_buttons.js";
import { bar, news } from "./bar.js";
import { findingsList } from "./findings.js";
import { command, keepInStep } from "./forms/controls.js";
import { itemForm } from "./forms/item.js";
import { settingsForm, timeZoneList } from "./forms/settings.js";
import { guide } from "./guide.js";
import { ID, KINDS, positionOf, SECTIONS } from "./items.js";
import { drawSite, paintFloor } from "./map/drawing.js";
import { hint } from "./map/hint.js";
import { TOOL_KEYS, Tools } from "./map/tools.js";
import { placesList } from "./places.js";

const TABS = { places: "On the map", settings: "Hours and robots" };

const part = (className, tag = "div") => element(tag, { className });

export class Editor {
  /** The name of the pane that is shown in place of the map, if any is. */
  pane = null;
  #tab = "places";
  /** What was used last: "mouse", "touch" or "keyboard". */
  #by = matchMedia("(pointer: coarse)").matches ? "touch" : "mouse";

  #parts = Object.fromEntries(
    ["bar", "news", "tools", "hint", "side", "findings", "pane", "beneath"].map((name) => [
      name,
      part(name),
    ]),
  );

  /** Each of the `panes` has `title`, `content(editor)`, `open()` and `close()`. */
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
      onAdded: (spot) => spot.by !== "touch" && this.focus(".side [name=name]")?.select(),
      say: (text) => update(spoken, text),
    });
    Object.assign(this, { map, tools });
    addGestures(map, {
      onPick: (spot) => tools.onPick(spot),
      onHover: (spot) => tools.onHover(spot),
      onGrab: (spot) => tools.onGrab(spot),
      onKey: (event) =>
        event.key === "Enter" && !tools.tool && tools.held
          ? this.focus(".side [name=name]")
          : tools.onKey(event),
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
    const { container, site } = this;
    const listen = (target, type, listener) =>
      target.addEventListener(type, listener, { signal, capture: true });
    const noteUse = (by) => {
      if (by === this.#by) return;
      this.#by = by;
      this.render();
    };
    listen(container, "pointerdown", ({ pointerType }) =>
      noteUse(pointerType === "mouse" ? "mouse" : "touch"),
    );
    listen(
      container,
      "keyup",
      ({ key, target }) =>
        (key === "Tab" || target === this.map.canvas) &&
        key.length > 1 &&
        !/Shift|Control|Meta|Alt/.test(key) &&
        noteUse("keyboard"),
    );
    listen(container, "focusout", () => this.tools.isDragging || site.draft.endGroup());
    listen(document, "keydown", (event) => this.#takeShortcut(event) && event.preventDefault());
    listen(
      window,
      "beforeunload",
      (event) => site.draft.isChanged && !site.isKept && event.preventDefault(),
    );
    signal.addEventListener("abort", () => {
      this.panes[this.pane]?.close();
      this.map.close();
    });
  }

  /** Returns whether the key was one. A field that is typed in keeps its own undo. */
  #takeShortcut({ key = "", target, ctrlKey, metaKey, shiftKey, altKey }) {
    const { site, tools } = this;
    if (altKey || document.querySelector("dialog[open]") || site.file.error) return false;
    const isTyping = target.matches("input:not([type=checkbox], [type=range])");
    const letter = key.toLowerCase();
    const isCommand = (ctrlKey || metaKey) && site.canAct;
    if (isCommand && letter === "s") this.save();
    else if (this.pane) return false;
    else if (isCommand && !isTyping && letter === "z") shiftKey ? this.redo() : this.undo();
    else if (isCommand && !isTyping && letter === "y") this.redo();
    else if (ctrlKey || metaKey) return false;
    else if (key === "Escape" && this.#parts.side.contains(target)) this.focusMap();
    else if (key === "Escape") tools.escape();
    else if (target === this.map.canvas && letter in TOOL_KEYS) this.use(TOOL_KEYS[letter]);
    else return false;
    return true;
  }

  render() {
    const { site, map } = this;
    const parts = this.#parts;
    const isBroken = Boolean(site.file.error);
    update(parts.news, news(this));
    parts.bar.hidden = isBroken;
    parts.work.hidden = isBroken || Boolean(this.pane);
    parts.sheet.hidden = isBroken || !this.pane;
    if (isBroken) return;
    update(parts.bar, bar(this));
    if (this.floor !== site.floor) {
      this.floor = site.floor;
      map.setPicture(paintFloor(new FloorPicture(site.floor.image, { unknown: null })));
    }
    if (this.pane) this.#renderPane(this.panes[this.pane]);
    else {
      const { selected } = site.draft;
      update(parts.tools, this.#toolbar());
      update(parts.hint, hint(this, this.#by));
      update(parts.side, selected ? itemForm(this, selected) : this.#overview());
      update(parts.findings, findingsList(this));
      if (selected?.[ID] !== this.shownId) parts.side.scrollTop = 0;
      this.shownId = selected?.[ID];
      map.redraw();
    }
  }

  #renderPane(pane) {
    const { beneath } = this.#parts;
    pane.follow?.();
    const back = button([icon("back"), "Map"], () => this.open(null), {
      className: "quiet",
      "aria-label": "Back to the map",
    });
    const title = element("h2", { tabIndex: -1 }, pane.title);
    update(this.#parts.pane, element("header", {}, back, title), pane.content(this));
    if (beneath.firstChild !== (pane.report ?? null))
      beneath.replaceChildren(...[pane.report ?? []].flat());
  }

  #toolbar() {
    const { site, tools } = this;
    const tool = (section) => {
      const { noun } = KINDS[section];
      const isOn = tools.tool === section;
      return button([icon(noun), capitalised(noun)], () => this.use(isOn ? null : section), {
        "aria-pressed": isOn,
        "aria-label": `Add a ${noun}`,
        title: `Add a ${noun} (${noun[0].toUpperCase()})`,
      });
    };
    const step = (name, isAvailable, keys) =>
      command(icon(name), isAvailable, () => this[name](), {
        className: "quiet square",
        "aria-label": capitalised(name),
        title: `${capitalised(name)} (${keys})`,
      });
    return (
      site.canAct && [
        element("span", { className: "muted" }, "Add"),
        SECTIONS.filter((section) => site.canEdit(section)).map(tool),
        element(
          "div",
          { className: "steps" },
          step("undo", site.draft.canUndo || tools.corners.length > 0, "Ctrl+Z"),
          step("redo", site.draft.canRedo, "Ctrl+Shift+Z"),
        ),
      ]
    );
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
  }

  focus(selector) {
    const node = this.container.querySelector(selector);
    node?.focus();
    return node;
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
    if (tool === "robots" && !site.hasPositions)
      return tools.add(tool, { heading: null }, { by: this.#by });
    tools.use(tool);
    this.focusMap();
  }

  undo() {
    if (this.tools.corners.length) this.tools.takeBackCorner();
    else if (!this.tools.isDragging) this.site.update((draft) => draft.undo());
  }

  redo() {
    if (!this.tools.isDragging) this.site.update((draft) => draft.redo());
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
    if (this.#by === "keyboard")
      this.focus(this.#tab === "places" ? `[data-id="${id}"]` : ".tabs button");
  }

  showSetting(key) {
    if (key in KINDS) return this.use(key);
    this.#showTab("settings");
    this.focus(`.side [name=${key}]`);
  }

  /** Null is the map. */
  open(name) {
    const before = this.pane;
    this.panes[before]?.close();
    this.pane = name;
    this.panes[name]?.open();
    this.tools.use(null);
    if (name || before) this.focus(name ? ".pane h2" : `.bar [name=${before}]`);
  }

  /** What keeps the draft from being used, if anything does. */
  obstacle(verb) {
    const { site } = this;
    if (site.clashes.length)
      return element("p", { className: "card" }, `Settle the clash above before you ${verb}.`);
    if (!site.mistakes.length) return null;
    return element(
      "div",
      { className: "card" },
      element("p", {}, `Mend ${counted(site.mistakes.length, "mistake")} before you ${verb}.`),
      element(
        "div",
        { className: "buttons" },
        button("Show me", () => this.#showMistakes(), { className: "primary" }),
      ),
    );
  }

  #showMistakes() {
    this.open(null);
    this.site.select(null);
    this.focus(".findings h2");
  }

  async save() {
    const { site } = this;
    if (site.isSaving || !site.isUnsaved) return;
    this.notice?.close();
    try {
      const notes = await site.save();
      if (notes.length) site.remember({ notes });
    } catch ({ message, status }) {
      const { clashes, mistakes } = site;
      const cause = clashes.length
        ? "Your changes clash with the file's."
        : status === 422 && mistakes.length
          ? `Mend ${counted(mistakes.length, "mistake")} first.`
          : message;
      this.notice = notify(
        [
          element("strong", {}, status ? "Not saved" : "Perhaps not saved"),
          element("p", {}, `${cause} Your changes are kept.`),
        ],
        "bad",
      );
      if (clashes.length) this.focus("[name=overrule]");
      else if (mistakes.length) this.#showMistakes();
    }
  }
}
