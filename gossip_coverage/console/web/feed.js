// Asks the console for the fleet's state each second, and knows whether what it holds is live.

import { get } from "./api.js";

const PERIOD = 1; // s
const PATIENCE = 8; // s
const FRESH_FOR = 5; // s
const MOST_AGE = 2; // s, of a picture when the console hands it out

/** One clock stops while a phone sleeps, and the other can be set back. So both are read. */
const moment = () => [Date.now(), performance.now()];
const secondsSince = (then) => Math.max(...moment().map((now, k) => now - then[k])) / 1000;

export class Feed {
  /** The latest answers of /api/live and /api/map. The other three always go with `map`. */
  live = null;
  map = null;
  places = null;
  floor = null;
  waits = null;
  /** "starting", "live", "no console", "console behind", "finding fleet" or "no fleet". */
  state = "starting";
  /** The parts that are large, and so are fetched only for a view that draws them. */
  wants = { floor: false, waits: false };
  #listeners = new Set();
  #failures = 0;
  #askedAt = moment();
  #asking = null;
  #timer;
  #closing = new AbortController();

  start() {
    const watch = setInterval(() => this.#judge(), 500);
    const { signal } = this.#closing;
    signal.onabort = () => clearInterval(watch);
    document.addEventListener("visibilitychange", () => this.refresh(), { signal });
    addEventListener("online", () => this.refresh(), { signal });
    this.refresh();
  }

  close() {
    this.#closing.abort();
    this.#asking?.abort();
    clearTimeout(this.#timer);
  }

  /** `listener()` is called now, and at each change. Returns the function that ends that. */
  subscribe(listener) {
    this.#listeners.add(listener);
    listener();
    return () => this.#listeners.delete(listener);
  }

  /** Real seconds since `live` was true. */
  get age() {
    return secondsSince(this.#askedAt) + (this.live?.age ?? 0);
  }

  /** Asks at once, and gives up on a request that is under way. */
  async refresh() {
    if (this.#closing.signal.aborted) return;
    this.#judge();
    clearTimeout(this.#timer);
    this.#asking?.abort();
    this.#asking = new AbortController();
    const [{ signal }, askedAt] = [this.#asking, moment()];
    try {
      await this.#ask(signal);
      [this.#askedAt, this.#failures] = [askedAt, 0];
    } catch {
      if (signal.aborted) return;
      this.#failures++;
    }
    this.#timer = setTimeout(() => this.refresh(), 1000 * (PERIOD - secondsSince(askedAt)));
    this.#judge(true);
  }

  async #ask(signal) {
    const { wants } = this;
    const query = {
      floor: wants.floor ? this.floor?.version : "none",
      waits: wants.waits ? (this.waits?.version ?? "") : null,
    };
    const askForMap = () => get("/api/map", { signal, timeout: 60 });
    const askForPlaces = () => get("/api/places", { signal, timeout: 60 });
    let [live, map, places] = await Promise.all([
      get("/api/live", { query, signal, timeout: PATIENCE }),
      wants.floor && !this.map ? askForMap() : this.map,
      wants.floor && !this.places ? askForPlaces() : this.places,
    ]);
    if (map?.version !== live.map) map = wants.floor ? await askForMap() : null;
    if (places?.version !== live.places) places = wants.floor ? await askForPlaces() : null;
    signal.throwIfAborted();
    if (map !== this.map) Object.assign(this, { map, floor: null, waits: null });
    const fits = map?.version === live.map;
    this.live = live;
    this.places = fits && places?.version === live.places ? places : null;
    this.floor = fits && wants.floor ? (live.floor ?? this.floor) : null;
    this.waits = fits && wants.waits ? (live.waits ?? this.waits) : null;
  }

  #judge(hasNews = false) {
    const before = this.state;
    this.state = this.#stateNow();
    if (hasNews || this.state !== before || this.state === "no console") {
      for (const listener of this.#listeners) listener();
    }
  }

  #stateNow() {
    if (!this.live) return this.#failures ? "no console" : "starting";
    if (this.#failures > 1 || secondsSince(this.#askedAt) > FRESH_FOR) return "no console";
    if (this.live.age > MOST_AGE) return "console behind";
    return { heard: "live", connecting: "finding fleet", lost: "no fleet" }[this.live.fleet.status];
  }
}
