// A robot's place between two answers of the console. It never runs ahead of what was heard.

import { between, distanceBetween } from "../../../drawing/web/geometry.js";

const SECONDS = 1.1; // A little over the time between answers, so that it does not stop and go.
const LONGEST_DETOUR = 2; // Times the straight line. A longer way is another lap of a tour.

const legsOf = (way) => way.slice(1).map((position, k) => distanceBetween(way[k], position));
const sumOf = (values) => values.reduce((sum, value) => sum + value, 0);

/** The index of the corner that ends the leg which `at` is on. */
function nextCorner(path, at) {
  const detours = legsOf(path).map((leg, k) => sumOf(legsOf([path[k], at, path[k + 1]])) - leg);
  return detours.indexOf(Math.min(...detours)) + 1;
}

export class Glide {
  /** From where `before` is now, along the path that the robot had then, and so not through walls. */
  constructor(robot, before) {
    const [from, path] = [before?.position ?? robot.at, before?.robot.path ?? []];
    const corners = path.slice(nextCorner(path, from), nextCorner(path, robot.at));
    const way = [from, ...corners, robot.at];
    const isDirect = sumOf(legsOf(way)) <= LONGEST_DETOUR * distanceBetween(from, robot.at);
    this.robot = robot;
    this.way = isDirect ? way : [from, robot.at];
    this.legs = legsOf(this.way);
    this.length = sumOf(this.legs);
    this.start = performance.now();
    this.turn = [before?.heading ?? robot.heading, robot.heading];
  }

  get share() {
    return Math.min(1, (performance.now() - this.start) / 1000 / SECONDS);
  }

  /** Metres a second, on the screen's time. */
  get speed() {
    const isTurning = Math.abs(this.angle) > 0.05;
    return this.share < 1 ? Math.max(this.length / SECONDS, isTurning ? 0.3 : 0) : 0;
  }

  get angle() {
    const angle = this.turn[1] - this.turn[0];
    return Math.atan2(Math.sin(angle), Math.cos(angle));
  }

  get heading() {
    return this.robot.heading == null ? null : this.turn[0] + this.share * this.angle;
  }

  get position() {
    let left = this.share * this.length;
    for (const [k, leg] of this.legs.entries()) {
      if (left < leg) return between(this.way[k], this.way[k + 1], left / leg);
      left -= leg;
    }
    return this.robot.at;
  }
}
