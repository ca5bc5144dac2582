// A shift report's times in words: by the site's clocks, or from the start where it has no date.

const HOUR = 3600;
const DAY = 24 * HOUR;
const SHORT_SPAN = 1200; // s, in which times are told to the second

const twoDigits = (value) => String(Math.floor(value)).padStart(2, "0");

export function lengthOf(seconds) {
  if (seconds == null) return "–";
  if (seconds < 119.5) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  const parts = [
    [Math.floor(minutes / 60), "h"],
    [minutes % 60, "min"],
  ];
  return parts.flatMap(([count, unit]) => (count ? `${count}\u00a0${unit}` : [])).join("\u00a0");
}

export class SiteClock {
  constructor({ start, end, time_zone, utc_offsets }) {
    Object.assign(this, { start, end, zone: time_zone, offsets: utc_offsets });
  }

  /** As in "2027-01-04T22:00", which is what a field for a date holds. */
  field(t) {
    return this.#shown(t).toISOString().slice(0, 16);
  }

  /** With as much of the date as it takes to tell the moment from others of the span. */
  time(t) {
    if (!this.zone) {
      return `${Math.floor(t / HOUR)}:${twoDigits((t / 60) % 60)}:${twoDigits(t % 60)}`;
    }
    const [weekday, day, month] = this.#words(t);
    const reach = Math.max(t, this.end) - Math.min(t, this.start);
    const date = reach > 6 * DAY ? [day, month] : reach > DAY + HOUR ? [weekday] : [];
    return [...date, this.#timeOfDay(t)].join("\u00a0");
  }

  between(start, end) {
    const [first, last] = [this.time(start), this.time(end)];
    return first === last && end - start < HOUR ? first : `${first}–${last}`;
  }

  get span() {
    if (!this.zone) return `${this.time(this.start)} to ${this.time(this.end)} from the start`;
    const [first, last] = [this.start, this.end].map((t) => this.#words(t).slice(0, 4).join(" "));
    const until = `${first === last ? "" : `${last} `}${this.#timeOfDay(this.end)}`;
    return `${first} ${this.#timeOfDay(this.start)} to ${until}`;
  }

  /** Round times for an axis: at most `most`, each with its text. */
  marks(most) {
    const steps = [1, 5, 15, 60, 300, 900, 1800, HOUR, 2 * HOUR, 6 * HOUR, 12 * HOUR, DAY];
    const least = (this.end - this.start) / most;
    const step = steps.find((each) => each >= least) ?? DAY * Math.ceil(least / DAY);
    const ahead = this.#offset(this.start);
    const marks = [];
    for (let t = Math.ceil((this.start + ahead) / step) * step - ahead; t < this.end; t += step) {
      marks.push([t, this.time(t).replace(/\u00a0\(.*/, "")]);
    }
    return marks;
  }

  #offset(t) {
    return (this.offsets.findLast(([since]) => since <= t) ?? this.offsets[0])?.[1] ?? 0;
  }

  #shown(t) {
    return new Date(1000 * Math.floor(t + this.#offset(t) + 1e-3));
  }

  /** As in ["Mon", "4", "Jan", "2027", "22:00:05"]. */
  #words(t) {
    return this.#shown(t).toUTCString().replace(/, 0?/, " ").split(" ");
  }

  /** In the hour that the clocks repeat, the offset from UTC tells the two times apart. */
  #timeOfDay(t) {
    const { offsets } = this;
    const time = this.#words(t)[4].slice(0, this.end - this.start < SHORT_SPAN ? 8 : 5);
    const isRepeated = offsets.some(
      ([since, ahead], k) => k && Math.abs(t - since + 1e-3) < offsets[k - 1][1] - ahead,
    );
    const hours = this.#offset(t) / HOUR;
    return isRepeated ? `${time}\u00a0(UTC${hours < 0 ? "−" : "+"}${Math.abs(hours)})` : time;
  }
}
