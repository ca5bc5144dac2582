// Hours as the console writes them, such as "Mon-Fri 22:00-06:00", and as `{ days, from, to }`.
// Monday is day 0. Times are as in "06:00", and a whole day is from 00:00 to 00:00.

import { listed } from "../../words.js";

export const DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
export const MIDNIGHT = "00:00";
export const shortDay = (day) => DAYS[day].slice(0, 3);

const WEEK = [...DAYS.keys()];

export const isAllDay = ({ from, to }) => from === MIDNIGHT && to === MIDNIGHT;

export function readSpan(text) {
  const [, names, from = MIDNIGHT, to = MIDNIGHT] = text.match(/^(\D*?) ?(?:(\d.*)-(.*))?$/);
  const runs = names.split(",").map((run) => run.split("-").map(dayNamed));
  const days = WEEK.filter(
    (day) => !names || runs.some((run) => run[0] <= day && day <= run.at(-1)),
  );
  return { days, from, to: to === "24:00" ? MIDNIGHT : to };
}

const dayNamed = (name) => WEEK.find((day) => shortDay(day) === name);

/** Three or more days in a row are a range. */
function runsOf(days, dash) {
  return days
    .filter((day) => !days.includes(day - 1))
    .flatMap((first) => {
      const last = days.find((day) => day >= first && !days.includes(day + 1));
      const run = WEEK.slice(first, last + 1).map(shortDay);
      return run.length > 2 ? `${run[0]}${dash}${run.at(-1)}` : run;
    });
}

export function writeSpan(span) {
  const times = `${span.from}-${span.to === MIDNIGHT ? "24:00" : span.to}`;
  if (span.days.length === WEEK.length) return times;
  const days = runsOf(span.days, "-").join(",");
  return isAllDay(span) ? days : `${days} ${times}`;
}

export function spanInWords(text) {
  const span = readSpan(text);
  const { days, from, to } = span;
  const when = days.length === WEEK.length ? "every day" : listed(runsOf(days, " to "), 7);
  if (isAllDay(span)) return `${when}, all day`;
  if (from === to) return `${when}, from ${from}, with no end yet`;
  if (to === MIDNIGHT) return `${when}, ${from} to midnight`;
  return `${when}, ${from} to ${to}${to < from ? " the next day" : ""}`;
}

export const hoursInWords = (spans) => spans.map(spanInWords).join("; ");
