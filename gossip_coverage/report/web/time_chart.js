// A chart over the run's time. It has a cursor at the replay's moment, and a click moves it.

import { shortened } from "../../drawing/web/labels.js";
import { duration, highest, lowest, number, run } from "./common.js";
import { DAY, elapsed, timeMarks } from "./dates.js";

export function svgNode(tag, { style, ...attributes }, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (style) node.style.cssText = style; // The console's policy forbids it as an attribute.
  node.append(...children);
  return node;
}

/** The smallest round step that cuts `span` into at most `parts` parts. */
function roundStep(span, parts) {
  const power = 10 ** Math.floor(Math.log10(span / parts));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => span / step <= parts);
}

/** The unit for an axis of durations, and its seconds. It is seconds up to `mostSeconds`. */
export function unitFor(longest, mostSeconds) {
  if (longest > 5 * 3600) return [" h", 3600];
  return longest > mostSeconds ? [" min", 60] : [" s", 1];
}

export class TimeChart {
  robotMarks = [];

  /** `readout(view)` gives the text that stands above the chart. Time off duty is `shaded`. */
  constructor(box, seek, { left = 46, readout, shaded = true } = {}) {
    Object.assign(this, { box, left, readout, shaded });
    [this.right, this.bottom] = [box.clientWidth - 10, box.clientHeight - 20];
    this.svg = svgNode("svg", {});
    box.replaceChildren(this.svg);
    this.svg.onpointerdown = this.svg.onpointermove = ({ buttons, clientX }) => {
      const x = clientX - box.getBoundingClientRect().left;
      if (buttons === 1) seek((duration * (x - this.left)) / (this.right - this.left));
    };
    this.timeAxis = this.add("g", {});
    this.drawTimeAxis();
    this.cursor = this.add("line", { class: "cursor", y1: 4, y2: this.bottom });
  }

  x(t) {
    return this.left + (t / duration) * (this.right - this.left);
  }

  add(tag, attributes, ...children) {
    return this.svg.insertBefore(svgNode(tag, attributes, ...children), this.cursor ?? null);
  }

  addBehind(tag, attributes) {
    this.svg.prepend(svgNode(tag, attributes));
  }

  addFor(robot, tag, attributes, ...children) {
    this.robotMarks.push([robot, this.add(tag, attributes, ...children)]);
  }

  /** In pixels, in the font that the browser has chosen. */
  widthOf(text) {
    const node = this.add("text", {}, text);
    const width = node.getComputedTextLength();
    node.remove();
    return width;
  }

  drawTimeAxis() {
    const room = Math.max(60, this.widthOf(run.dates ? "00:00:00" : elapsed(duration)) + 14);
    const parts = Math.max(1, (this.right - this.left) / room);
    const steps = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600];
    if (run.dates) steps.push(...[2, 3, 6, 12].map((hours) => 3600 * hours), DAY);
    const unit = steps.at(-1);
    const step =
      steps.find((s) => duration / s <= parts) ?? unit * roundStep(duration / unit, parts);
    this.timeAxis.replaceChildren();
    for (const [start, end] of this.shaded ? run.offDuty : []) {
      const [x, width] = [this.x(start), this.x(end) - this.x(start)];
      this.timeAxis.append(
        svgNode("rect", { class: "shade", x, width, y: 4, height: this.bottom - 4 }),
      );
    }
    let taken = 0;
    for (const [t, text] of timeMarks(step)) {
      const half = this.widthOf(text) / 2;
      if (this.x(t) - half < taken || this.x(t) + half > this.box.clientWidth) continue;
      taken = this.x(t) + half;
      const place = { x: this.x(t), y: this.bottom + 17, "text-anchor": "middle" };
      this.timeAxis.append(svgNode("text", place, text));
    }
  }

  /** Widens the left margin for these texts. That moves the time axis, so do it before `x`. */
  makeRoomFor(texts) {
    const widest = highest(texts.map((text) => this.widthOf(text)));
    this.left = Math.max(this.left, Math.ceil(widest) + 8);
    this.drawTimeAxis();
  }

  /** Writes names down the left side, `pitch` pixels apart, each within a third of the width. */
  nameLanes(names, top, pitch, widest = 130) {
    const widthOf = (text) => this.widthOf(text);
    const texts = names.map((name) => shortened(name, Math.min(widest, this.right / 3), widthOf));
    this.makeRoomFor(texts);
    for (const [lane, text] of texts.entries()) {
      this.add("text", { x: 0, y: top + pitch * lane }, text);
    }
  }

  /** Chooses the vertical scale so that all these values fit, and draws it. */
  fit(values, unit = "") {
    const [least, most] = [lowest(values), highest(values)];
    const span = Math.max(most - least, most / 100) || 1;
    const [low, high] = [Math.max(0, least - span / 12), least + 1.03 * span];
    const step = roundStep(high - low, Math.max(4, this.bottom / 26));
    this.y = (value) => this.bottom - ((value - low) / (high - low)) * (this.bottom - 10);
    const [scale, suffix] = most < 1e4 ? [1, ""] : [1e3, "k"];
    const digits = Math.max(0, -Math.floor(Math.log10(step / scale)));
    const ticks = new Map();
    for (let k = Math.ceil(low / step); k * step <= high; k++) {
      ticks.set(this.y(k * step), number((k * step) / scale, digits) + (k ? suffix : "") + unit);
    }
    this.makeRoomFor([...ticks.values()]);
    ticks.forEach((text, y) => {
      this.add("path", { class: "grid", d: `M${this.left} ${y}H${this.right}` });
      this.add("text", { x: this.left - 6, y: y + 4, "text-anchor": "end" }, text);
    });
  }

  /** The path of a cost that holds from each {t, cost} to the next. A null cost is a gap. */
  steps(points) {
    const step = ({ t, cost }, k) => {
      const start = points[k - 1]?.cost == null ? `M${this.x(t)} ` : "V";
      return cost == null ? "" : `${start}${this.y(cost)}H${this.x(points[k + 1]?.t ?? duration)}`;
    };
    return points.map(step).join("");
  }

  update(view) {
    for (const end of ["x1", "x2"]) this.cursor.setAttribute(end, this.x(view.t));
    if (this.readout) this.box.parentNode.querySelector("output").value = this.readout(view);
    if (view.focus === this.focus) return;
    this.focus = view.focus;
    for (const [robot, mark] of this.robotMarks) {
      mark.classList.toggle("dimmed", Boolean(view.focus) && robot !== view.focus);
    }
  }
}
