// Charts over the run's time. Each has a cursor at the replay's moment, and a click moves it.

function svgNode(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  node.append(...children);
  return node;
}

/** The smallest round step that cuts `span` into at most `parts` parts. */
function roundStep(span, parts) {
  const power = 10 ** Math.floor(Math.log10(span / parts));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => span / step <= parts);
}

/** The unit for an axis of durations, and its seconds. It is seconds up to `mostSeconds`. */
function unitFor(longest, mostSeconds) {
  if (longest > 5 * 3600) return [" h", 3600];
  return longest > mostSeconds ? [" min", 60] : [" s", 1];
}

class TimeChart {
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
    texts.forEach((text, lane) => this.add("text", { x: 0, y: top + pitch * lane }, text));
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

function costChart(seek) {
  const readout = ({ t }) => metres(latest(run.totals, t).cost);
  const chart = new TimeChart(find("#cost .chart"), seek, { readout });
  const levels = Object.entries({ best: run.plan?.cost, bound: run.plan?.bound });
  const costs = [...run.totals.map((total) => total.cost), ...levels.map(([, cost]) => cost)];
  chart.fit(
    costs.filter((cost) => cost != null),
    " m",
  );
  run.totals.forEach(({ t, regular }, k) => {
    const [x, end] = [chart.x(t), chart.x(run.totals[k + 1]?.t ?? duration)];
    if (!regular)
      chart.addBehind("rect", {
        class: "irregular",
        x,
        width: end - x,
        y: 10,
        height: chart.bottom - 10,
      });
  });
  for (const [name, cost] of levels)
    chart.add("path", { class: name, d: chart.steps([{ t: 0, cost }]) });
  chart.add("path", { d: chart.steps(run.totals) });
  return chart;
}

function robotCostChart(seek) {
  const readout = ({ t, focus }) =>
    focus ? `${focus.name}: ${number(latest(focus.holdings, t)?.cost, 1)}` : "";
  const chart = new TimeChart(find("#robot-costs .chart"), seek, { readout });
  chart.fit([0, ...run.robots.flatMap((robot) => robot.holdings.map(({ cost }) => cost))]);
  for (const robot of run.robots) {
    const points = robot.holdings.map(({ t, size, cost }) => ({ t, cost: size ? cost : null }));
    chart.addFor(robot, "path", { d: chart.steps(points), style: `stroke: ${rgb(robot.colour)}` });
  }
  return chart;
}

function idlenessChart(seek) {
  const { times, means, worsts, worst } = run.idleness;
  const readout = ({ t }) => {
    const k = countUntil(times, t, (time) => time) - 1;
    return `mean ${timeSpan(means[k])}, worst ${timeSpan(worsts[k])}`;
  };
  const chart = new TimeChart(find("#idleness .chart"), seek, { readout });
  const [unit, seconds] = unitFor(worst, 300);
  chart.fit([0, worst / seconds], unit);
  for (const [name, ages] of Object.entries({ worst: worsts, mean: means })) {
    const points = ages.map((age, k) => [chart.x(times[k]), chart.y(age / seconds)]);
    chart.add("path", { class: name, d: `M${points.join("L")}` });
  }
  return chart;
}

function responseChart(seek) {
  const readout = ({ t }) =>
    `${run.tasks.filter((task) => task.requested <= t && t < (task.closed ?? Infinity)).length} open`;
  const chart = new TimeChart(find("#responses .chart"), seek, { readout });
  const [unit, seconds] = unitFor(highest(doneTasks.map(responseTime)), 3600);
  chart.fit([0, ...doneTasks.map((task) => responseTime(task) / seconds)], unit);
  for (const task of doneTasks) {
    const robot = robotById.get(task.robot);
    const [cx, cy] = [chart.x(Math.max(0, task.requested)), chart.y(responseTime(task) / seconds)];
    chart.addFor(robot, "circle", { cx, cy, r: 3, fill: rgb(robot?.colour ?? INK) });
  }
  return chart;
}

function timeline(seek) {
  const lanes = [
    ["Meetings", meetings.map(({ t }) => t), "ticks quiet"],
    ["Exchanges", exchanges.map(({ t }) => t), "ticks"],
    ["Relocated", run.relocations.map(({ t }) => t), "ticks"],
    ["Tasks", run.tasks.map(({ requested }) => Math.max(0, requested)), "ticks worst"],
    ["Changes", run.changes.map(({ t }) => t), "ticks changes"],
    ["Faults", run.faults.map(({ t }) => t), "faults"],
    ["Closed", run.closures.map(({ since }) => Math.max(0, since)), "closed"],
  ].filter(([, times]) => times.length);
  const box = find("#timeline");
  box.style.height = `${26 + 18 * lanes.length}px`;
  const chart = new TimeChart(box, seek, { left: 72 });
  const names = lanes.map(([name]) => name);
  chart.nameLanes(names, 16, 18);
  lanes.forEach(([, times, style], lane) => {
    const y = 6 + 18 * lane;
    const columns = times.map((t) => Math.round(chart.x(t)) + 0.5);
    chart.add("path", { class: "grid", d: `M${chart.left} ${y + 6}H${chart.right}` });
    if (style === "closed") {
      run.closures.forEach((closure, k) => {
        const width = Math.max(1, chart.x(closure.until ?? duration) - columns[k]);
        const tooltip = svgNode("title", {}, closureName(closure));
        chart.add("rect", { class: style, x: columns[k], y: y + 2, width, height: 8 }, tooltip);
      });
    } else if (style !== "faults") {
      chart.add("path", {
        class: style,
        d: [...new Set(columns)].map((x) => `M${x} ${y}v12`).join(""),
      });
    } else {
      new Map(columns.map((x, k) => [x, run.faults[k]])).forEach((fault, x) => {
        const words = [clock(fault.t), robotById.get(fault.robot)?.name, fault.kind, fault.detail];
        const tooltip = svgNode("title", {}, words.filter(Boolean).join(" · "));
        chart.add("path", { class: "fault", d: `M${x} ${y - 1}l7 13h-14z` }, tooltip);
      });
    }
  });
  return chart;
}

function drawCharts(seek) {
  const charts = [timeline, costChart, robotCostChart];
  if (run.idleness) charts.push(idlenessChart);
  if (doneTasks.length) charts.push(responseChart);
  if (onShift.length) charts.push(shiftChart);
  if (!find("#schedules").hidden) charts.push(scheduleChart);
  return charts.map((draw) => draw(seek));
}
