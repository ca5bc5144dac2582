// The map: the floor, painted pixel by pixel, and the robots, links and tasks on it.

const [UNCLAIMED, CONTESTED, CLOSED] = [-1, -2, -3];
const INK = [35, 40, 51];
const [FRESH, STALE] = [
  [255, 243, 205],
  [143, 29, 63],
];

/** An opaque colour as one little-endian word of ImageData. */
const pixel = ([red, green, blue]) => (255 << 24) | (blue << 16) | (green << 8) | red;

/** Cuts out the middle until `widthOf` the text is at most `most`. Names often differ at the end. */
function shortened(text, most, widthOf) {
  const letters = [...text];
  for (let keep = Math.min(letters.length - 1, 60); keep >= 3 && widthOf(text) > most; keep--) {
    const tail = Math.floor(keep / 3);
    text = [...letters.slice(0, keep - tail), "…", ...letters.slice(-tail)].join("");
  }
  return text;
}

const LABEL = { height: 14, widest: 190, gaps: [0, 8, 16, 30, 44, 60, 80] };
/** From a robot to its label, in the order that they are tried. Other labels start below. */
const LABEL_WAYS = [
  [0, -1],
  [0, 1],
  [1, 0],
  [-1, 0],
  [1, -1],
  [-1, -1],
  [1, 1],
  [-1, 1],
];

/** Boxes are [left, top, right, bottom]. */
const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
const boxRound = ([x, y], across, down) => [x - across, y - down, x + across, y + down];
const clamp = (value, low, high) => Math.max(low, Math.min(value, high));

/** Who owns each vertex, and when it was last visited, at any moment of the run. */
class FloorState {
  owner = new Int32Array(run.points.length).fill(UNCLAIMED);
  applied = 0;

  moveTo(t) {
    const due = countUntil(run.handovers, t);
    if (due < this.applied) {
      this.owner.fill(UNCLAIMED);
      this.applied = 0;
    }
    for (const { vertices, owners } of run.handovers.slice(this.applied, due)) {
      vertices.forEach((vertex, k) => (this.owner[vertex] = owners[k]));
    }
    this.applied = due;
  }

  lastVisits(t) {
    let visited = new Float64Array(run.points.length);
    for (const { track } of run.robots.filter((robot) => robot.track)) {
      for (let k = 0; track.t[k] <= t; k++) {
        const vertex = track.vertex[k];
        if (vertex >= 0) visited[vertex] = Math.max(visited[vertex], track.t[k]);
      }
    }
    if (run.sight) visited = lastSeen(visited);
    // Floor that opens again starts afresh.
    const closed = new Set();
    for (const { t: then, vertices, owners } of run.closed.length ? run.handovers : []) {
      if (then > t) break;
      vertices.forEach((vertex, k) => {
        if (owners[k] === CLOSED) closed.add(vertex);
        else if (closed.delete(vertex)) visited[vertex] = Math.max(visited[vertex], then);
      });
    }
    for (const dock of run.docks) visited[vertexAt(dock, t)] = t;
    return visited;
  }
}

/** The floor as a picture, in which each vertex's pixels take that vertex's colour. */
class FloorPicture {
  constructor({ width, height, values, lengths }) {
    this.canvas = element("canvas", { width, height });
    this.image = new ImageData(width, height);
    this.pixels = new Int32Array(this.image.data.buffer);
    const upward = new Int32Array(width * height);
    let end = 0;
    values.forEach((value, k) => upward.fill(value, end, (end += lengths[k])));
    this.cells = new Int32Array(width * height);
    for (let row = 0; row < height; row++) {
      this.cells.set(upward.subarray(row * width, (row + 1) * width), (height - 1 - row) * width);
    }
    this.cells.forEach((cell, k) => cell < 0 && (this.pixels[k] = pixel(run.backdrop[cell])));
  }

  paint(owner, fills) {
    const { cells, pixels } = this;
    const { width } = this.canvas;
    const ink = pixel(INK);
    const stripes = run.closedStripes.map(pixel);
    const differs = (cell, other) => other >= 0 && owner[other] !== owner[cell];
    for (let k = 0; k < cells.length; k++) {
      const cell = cells[k];
      if (cell < 0) continue;
      const x = k % width;
      const onBorder =
        (x > 0 && differs(cell, cells[k - 1])) ||
        (x < width - 1 && differs(cell, cells[k + 1])) ||
        (k >= width && differs(cell, cells[k - width])) ||
        (k + width < cells.length && differs(cell, cells[k + width]));
      const onStripe = (x + (k - x) / width) % 10 < 2;
      if (onBorder || (onStripe && owner[cell] === CONTESTED)) pixels[k] = ink;
      else pixels[k] = owner[cell] === CLOSED ? stripes[+onStripe] : fills[cell];
    }
    this.canvas.getContext("2d").putImageData(this.image, 0, 0);
  }
}

function positionAt(track, t) {
  const next = track ? countUntil(track.t, t, (time) => time) : 0;
  if (next === 0) return track?.t[0] < 2 ? [track.x[0], track.y[0]] : null;
  const [a, b] = [next - 1, Math.min(next, track.t.length - 1)];
  const share = a === b ? 0 : (t - track.t[a]) / (track.t[b] - track.t[a]);
  return [track.x, track.y].map((axis) => axis[a] + share * (axis[b] - axis[a]));
}

class MapView {
  state = new FloorState();
  picture = new FloorPicture(run.image);
  radius = Math.max(2, Math.min(9, 36 / Math.sqrt(run.robots.length)));
  stalest = run.idleness ? Math.max(1, run.idleness.worst) : 1;

  constructor(canvas) {
    this.canvas = canvas;
    this.pen = canvas.getContext("2d");
  }

  draw({ t, layer, playing, speed, focus }) {
    this.state.moveTo(t);
    const look = layer === "idleness" ? `at ${t}` : `${this.state.applied} ${focus?.id}`;
    if (look !== this.painted) {
      const fills = layer === "idleness" ? this.idlenessFills(t) : this.territoryFills(focus);
      this.picture.paint(this.state.owner, fills);
      this.painted = look;
    }
    this.drawFloor();
    drawTours(this, t, "#2328334d", 1);
    drawClosures(this, t);
    drawDocks(this, t);
    drawCheckpoints(this, t);
    drawRelocations(this, t);
    const places = new Map(run.robots.map((robot) => [robot.id, positionAt(robot.track, t)]));
    // At any speed, a meeting stays in view for a few frames.
    const linger = playing ? Math.max(1, speed / 10) : 1;
    const recent = [t - linger, t].map((time) => countUntil(meetings, time));
    run.robots.forEach((robot) => this.drawCentroid(latest(robot.holdings, t)?.centroid));
    meetings.slice(...recent).forEach((meeting) => this.drawLink(meeting, places));
    run.tasks.forEach((task) => this.drawTask(task, t));
    run.robots.forEach((robot) => this.drawRobot(robot, places.get(robot.id), t, focus));
    this.drawLabels();
  }

  /** The robot that owns the floor under a pointer event, if any. */
  robotAt({ offsetX, offsetY }) {
    const x = Math.floor((offsetX - this.left) / this.scale);
    const y = Math.floor((offsetY - this.top) / this.scale);
    const cell = x >= 0 && x < run.image.width ? this.picture.cells[y * run.image.width + x] : -1;
    return robotById.get(this.state.owner[cell]);
  }

  territoryFills(focus) {
    const fills = new Map([
      [UNCLAIMED, pixel([200, 203, 209])],
      [CONTESTED, pixel([255, 255, 255])],
    ]);
    for (const robot of run.robots) {
      const fade = focus && robot !== focus ? 0.55 : 0;
      fills.set(robot.id, pixel(robot.colour.map((value) => value + fade * (255 - value))));
    }
    return this.state.owner.map((owner) => fills.get(owner));
  }

  idlenessFills(t) {
    const now = worked(t);
    return Int32Array.from(this.state.lastVisits(t), (visited, vertex) => {
      const before = visited ? 0 : (run.carriedAges?.[vertex] ?? 0);
      const share = Math.min(1, (now - worked(visited) + before) / this.stalest);
      return pixel(FRESH.map((value, k) => value + share * (STALE[k] - value)));
    });
  }

  drawFloor() {
    const { canvas, pen } = this;
    const { width, height } = run.image;
    this.labels = [];
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    this.scale = Math.min(canvas.clientWidth / width, canvas.clientHeight / height);
    this.left = (canvas.clientWidth - width * this.scale) / 2;
    this.top = (canvas.clientHeight - height * this.scale) / 2;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.imageSmoothingQuality = "high";
    pen.lineCap = pen.lineJoin = "round";
    pen.drawImage(
      this.picture.canvas,
      this.left,
      this.top,
      width * this.scale,
      height * this.scale,
    );
  }

  onScreen([x, y]) {
    return [this.left + x * this.scale, this.top + y * this.scale];
  }

  /** Strokes a path twice, light on dark, so that it shows on any colour. */
  outline(path, width) {
    for (const [style, extra] of [
      [rgb(INK), 2.5],
      ["white", 0],
    ]) {
      Object.assign(this.pen, { strokeStyle: style, lineWidth: width + extra }).stroke(path);
    }
  }

  drawCentroid(vertex) {
    if (vertex == null) return;
    const [x, y] = this.onScreen(run.points[vertex]);
    const arm = this.radius;
    const cross = `M${x - arm / 2} ${y - arm / 2}l${arm} ${arm}m0 ${-arm}l${-arm} ${arm}`;
    this.outline(new Path2D(cross), this.radius / 4);
  }

  drawLink({ i, j, exchanged }, places) {
    if (!places.get(i) || !places.get(j)) return;
    const line = new Path2D(`M${this.onScreen(places.get(i))}L${this.onScreen(places.get(j))}`);
    this.pen.setLineDash(exchanged ? [] : [0.1, 6]);
    this.outline(line, exchanged ? 3.5 : 1.5);
    this.pen.setLineDash([]);
  }

  drawTask({ vertex, requested, closed }, t) {
    if (t < requested || t >= (closed ?? Infinity)) return;
    const [x, y] = this.onScreen(run.points[vertex]);
    const diamond = new Path2D(`M${x} ${y - 6}l6 6l-6 6l-6 -6z`);
    this.outline(diamond, 2);
    Object.assign(this.pen, { fillStyle: rgb(INK) }).fill(diamond);
  }

  drawRobot(robot, place, t, focus) {
    if (!place) return;
    const { pen } = this;
    const [x, y] = this.onScreen(place);
    const disc = new Path2D();
    disc.arc(x, y, 0.65 * this.radius, 0, 2 * Math.PI);
    pen.globalAlpha = latest(robot.holdings, t)?.size ? 1 : 0.45;
    this.outline(disc, 0.7 * this.radius);
    Object.assign(pen, { fillStyle: rgb(robot.colour) }).fill(disc);
    Object.assign(pen, { strokeStyle: rgb(INK), lineWidth: 1 }).stroke(disc);
    const lost = within(robot.lost, t);
    if (lost || robot === focus || run.robots.length <= 12) {
      const charge = chargeAt(robot, t);
      const states = {
        lost,
        removed: within(robot.removed, t),
        "wrong clock": within(robot.wrongClock, t),
      };
      const words = Object.keys(states).filter((state) => states[state]);
      const note = [charge == null ? "" : ` ${percent(charge)}`, ...words].join(", ");
      const colour = lost ? ALARM : INK;
      this.addLabel(robot.name, [x, y], this.radius + 2, { colour, note, moving: true });
    }
    pen.globalAlpha = 1;
  }

  /** Names a mark that reaches `radius` pixels from `at`. The note is never shortened. */
  addLabel(name, at, radius, { colour = INK, note = "", moving = false } = {}) {
    this.labels.push({ name, at, radius, colour, note, moving });
  }

  /** Marks that stand still are labelled first, so that robots do not push their names about. */
  drawLabels() {
    const { pen } = this;
    Object.assign(pen, { font: "600 11px system-ui, sans-serif", textBaseline: "middle" });
    const widthOf = (text) => pen.measureText(text).width;
    const taken = [];
    for (const moving of [false, true]) {
      const labels = this.labels.filter((label) => label.moving === moving);
      taken.push(...labels.map(({ at, radius }) => boxRound(at, radius, radius)));
      for (const label of labels) {
        label.text = shortened(label.name, LABEL.widest, widthOf) + label.note;
        label.box = this.freeBox(label, widthOf(label.text) + 4, taken);
        if (label.box) taken.push(label.box);
      }
    }
    const placed = this.labels.filter(({ box }) => box);
    placed.forEach((label) => this.drawLeader(label));
    for (const { text, box, colour } of placed) {
      const words = [text, box[0] + 2, (box[1] + box[3]) / 2];
      Object.assign(pen, { strokeStyle: "white", lineWidth: 3 }).strokeText(...words);
      Object.assign(pen, { fillStyle: rgb(colour) }).fillText(...words);
    }
  }

  /** The nearest box on the canvas that covers none of `taken`, if there is any. */
  freeBox({ at, radius, moving }, width, taken) {
    const half = [width / 2, LABEL.height / 2];
    const size = [this.canvas.clientWidth, this.canvas.clientHeight];
    for (const gap of LABEL.gaps) {
      for (const [across, down] of LABEL_WAYS) {
        const middle = [across, moving ? down : -down].map((way, k) =>
          clamp(at[k] + way * (radius + gap + half[k] + 0.1), half[k], size[k] - half[k]),
        );
        const box = boxRound(middle, ...half);
        if (!taken.some((other) => overlap(box, other))) return box;
      }
    }
  }

  drawLeader({ at, radius, box, colour }) {
    const end = at.map((value, k) => clamp(value, box[k], box[k + 2]));
    const length = Math.hypot(end[0] - at[0], end[1] - at[1]);
    const start = at.map((value, k) => value + ((end[k] - value) * radius) / length);
    const line = new Path2D(`M${start}L${end}`);
    Object.assign(this.pen, { strokeStyle: rgb(colour), lineWidth: 1 }).stroke(line);
  }
}
