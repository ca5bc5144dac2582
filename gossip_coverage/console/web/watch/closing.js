// Closing floor: drawing an area or picking a zone, and saying for how long.

import { distanceBetween, middleOf } from "../../../drawing/web/geometry.js";
import { button, element, field, icon, update } from "../dom.js";
import { counted, timeSpan } from "../words.js";
import { closeArea } from "./requests.js";

const GRIP = 18; // pixels round a corner
const MINUTES = [15, 30, 60, 120, 240, 480];

export const areaChoice = (zone) => ({
  kind: "area",
  zone: zone?.name,
  polygon: zone?.polygon ?? [],
});

/** It edits `watch.choice`, while that is an area. Its fields stay while the fleet moves on. */
export class ClosingTool {
  constructor(watch) {
    this.watch = watch;
    const onchange = () => this.render();
    const option = (text, value) => element("option", { value }, text);
    const spans = MINUTES.map((minutes) => option(`After ${timeSpan(60 * minutes)}`, 60 * minutes));
    const time = (label) => element("input", { type: "time", required: true, "aria-label": label });
    this.zone = element("select", { name: "zone", onchange: () => this.#pickZone() });
    this.from = element(
      "select",
      { name: "from", onchange },
      option("Now", ""),
      option("At a time", "time"),
    );
    this.until = element(
      "select",
      { name: "until", onchange },
      spans,
      option("At a time", "time"),
      option("When told to", ""),
    );
    this.until.value = 3600;
    [this.fromTime, this.untilTime] = [time("Closes at"), time("Opens at")];
    this.zoneField = field("Zone", this.zone);
    [this.hint, this.buttons] = [element("p"), element("div", { className: "buttons" })];
    const times = element(
      "div",
      { className: "pair" },
      element("div", {}, field("Closes", this.from), this.fromTime),
      element("div", {}, field("Opens", this.until), this.untilTime),
    );
    const onsubmit = (event) => this.#submit(event);
    this.form = element("form", { onsubmit }, this.hint, this.zoneField, times, this.buttons);
  }

  /** The corners that were drawn. A zone's are not the operator's to move. */
  get corners() {
    const { zone, polygon } = this.watch.choice;
    return zone ? [] : polygon;
  }

  render() {
    const { choice, feed } = this.watch;
    const count = this.corners.length;
    const zones = feed.live.zones.map(({ name }) => element("option", { value: name }, name));
    update(this.zone, element("option", { value: "" }, "None: I draw the area"), zones);
    if (this.zone.value !== (choice.zone ?? "")) this.zone.value = choice.zone ?? "";
    this.zoneField.hidden = !zones.length || count > 0;
    this.fromTime.hidden = this.fromTime.disabled = this.from.value !== "time";
    this.untilTime.hidden = this.untilTime.disabled = this.until.value !== "time";
    const more =
      count < 3 ? `Pick at least ${3 - count} more.` : "Pick more, or drag one to move it.";
    const hint = count
      ? `${counted(count, "corner")}. ${more}`
      : "Drag a box on the map, or pick its corners.";
    update(this.hint, choice.zone ? "Robots will leave it, and keep out." : hint);
    const properties = { className: "primary", disabled: choice.polygon.length < 3 };
    update(
      this.buttons,
      element(
        "button",
        properties,
        icon("barrier"),
        choice.zone ? "Close the zone" : "Close the area",
      ),
      count > 0 && button("Start again", () => this.#draw([]), { "data-key": "again" }),
    );
  }

  pick({ at, point }) {
    const isOnCorner = this.corners.some(
      (each) => distanceBetween(this.watch.map.toScreen(each), point) < 6,
    );
    if (!isOnCorner) this.#draw([...this.corners, at]);
  }

  takeKey({ key }) {
    if (key === "Backspace") this.#draw(this.corners.slice(0, -1));
    return key === "Backspace";
  }

  /** A drag draws a box if there is no area yet, and moves a corner if it starts at one. */
  grab({ at: [x, y], point }) {
    const { watch, corners } = this;
    const before = watch.choice;
    const k = corners.findIndex((each) => distanceBetween(watch.map.toScreen(each), point) < GRIP);
    if (k < 0 && before.polygon.length) return null;
    const boxTo = ([x1, y1]) => [
      [x, y],
      [x1, y],
      [x1, y1],
      [x, y1],
    ];
    const isOpen = () => watch.choice?.kind === "area";
    return {
      move: ({ at }) => isOpen() && this.#draw(k < 0 ? boxTo(at) : corners.with(k, at)),
      cancel: () => isOpen() && watch.change({ choice: before }),
    };
  }

  #draw(polygon) {
    this.watch.change({ choice: { kind: "area", polygon } });
  }

  #pickZone() {
    const zone = this.watch.feed.live.zones.find(({ name }) => name === this.zone.value);
    this.watch.change({ choice: areaChoice(zone) });
    if (zone) this.watch.map.reveal(middleOf(zone.polygon));
  }

  #submit(event) {
    event.preventDefault();
    const { watch } = this;
    const { choice, feed } = watch;
    const times = {};
    if (this.from.value) times.start = this.fromTime.value;
    if (this.until.value === "time") times.until = this.untilTime.value;
    else if (this.until.value) times.duration = Number(this.until.value);
    // What was drawn comes back, to be mended.
    closeArea(feed, choice, times, { onRefused: () => watch.choice || watch.choose(choice) });
    watch.change({ tab: "closures" });
    watch.choose(null);
  }

  /** A later start is never left over from the last closure. */
  reset() {
    this.from.value = "";
  }
}
