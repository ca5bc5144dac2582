// The tasks of the live picture, which soon drops those that have ended, and the last to end.

import { get } from "../api.js";
import { isOpen } from "./states.js";

const ENDED_SHOWN = 30;

export class RecentTasks {
  #ended = [];

  constructor(feed, onChange) {
    Object.assign(this, { feed, onChange });
  }

  get all() {
    const { tasks } = this.feed.live;
    const shown = new Set(tasks.map(({ id }) => id));
    return [...tasks, ...this.#ended.filter(({ id }) => !shown.has(id))];
  }

  /** Reads them anew, if any may have ended since the last time. */
  async read() {
    const { live, state } = this.feed;
    const look = `${state} ${live.open_tasks} ${live.tasks.filter((task) => !isOpen(task)).map(({ id }) => id)}`;
    if (look === this.look || state === "no console") return;
    this.look = look;
    try {
      this.#ended = await get("/api/tasks", { query: { status: "ended", limit: ENDED_SHOWN } });
      this.onChange();
    } catch {
      this.look = null;
    }
  }
}
