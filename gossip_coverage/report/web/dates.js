// Moments of the run in words: by the site's clocks where the log has a date, else from its start.

import { duration, latest, run } from "./common.js";

export const DAY = 86400;
const pad = (value) => String(Math.floor(value)).padStart(2, "0");

export function elapsed(seconds) {
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  return `${hours ? `${hours}:${pad(minutes)}` : minutes}:${pad(seconds % 60)}`;
}

/** What the site's clocks showed, in seconds from their own 1970. */
function localSeconds(t) {
  const { day, second, offsets } = run.dates;
  return day * DAY + second + t + (latest(offsets, t) ?? offsets[0]).seconds;
}

/** As in ["Mon", "4", "Jan", "2027", "22:00:05"]. */
function localWords(t) {
  const text = new Date(1000 * Math.floor(localSeconds(t) + 1e-4)).toUTCString();
  return text.replace(/, 0?/, " ").split(" ").slice(0, 5);
}

const dayOf = (t) => Math.floor(localSeconds(t) / DAY);
export const fullDate = (t) => localWords(t).join(" ");

/** With as much of the date as it takes to tell the moment from others of the run. */
export function clock(t) {
  if (!run.dates) return elapsed(t);
  const [weekday, day, month, , time] = localWords(t);
  const days = dayOf(Math.max(t, duration - 1)) - dayOf(Math.min(t, 0));
  const date = days > 6 ? [weekday, day, month] : days ? [weekday] : [];
  return [...date, time, ...repeatedHour(t)].join(" ");
}

/** Where the clocks go back, the offset from UTC tells the two times apart. */
export function repeatedHour(t) {
  const { offsets } = run.dates;
  const isTwice = offsets.some(
    (each, k) => k && Math.abs(t - each.t + 1e-3) < offsets[k - 1].seconds - each.seconds,
  );
  if (!isTwice) return [];
  const { seconds } = latest(offsets, t) ?? offsets[0];
  return [`UTC${seconds < 0 ? "−" : "+"}${elapsed(Math.abs(seconds)).slice(0, -3) || 0}`];
}

/** The [time, text] of each mark on an axis, `step` seconds apart on the site's clocks. */
export function timeMarks(step) {
  const marks = [];
  if (!run.dates) {
    for (let t = 0; t <= duration; t += step) marks.push([t, elapsed(t)]);
    return marks;
  }
  run.dates.offsets.forEach(({ t: since }, k) => {
    const until = run.dates.offsets[k + 1]?.t ?? duration + 1e-3;
    const first = since + ((step - (localSeconds(since) % step)) % step);
    for (let t = first; t < until; t += step) {
      const [weekday, day, month, , time] = localWords(t);
      const date = step < DAY ? `${weekday} ${day}` : `${day} ${month}`;
      marks.push([t, time === "00:00:00" ? date : step < 60 ? time : time.slice(0, 5)]);
    }
  });
  return marks;
}
