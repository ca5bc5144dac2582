// Numbers, names and times, as people say them.

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const withStop = (text) => (/[.?!]$/.test(text) ? text : `${text}.`);
export const sentence = (text) => withStop(capitalised(text));
export const percent = (share) => `${Math.round(100 * share)}%`;

export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** As in "ann, bob and 3 more". */
export function listed(names, most = 4) {
  const words =
    names.length > most ? [...names.slice(0, most - 1), `${names.length - most + 1} more`] : names;
  return words.length > 1 ? `${words.slice(0, -1).join(", ")} and ${words.at(-1)}` : words.join("");
}

export function timeSpan(seconds) {
  if (seconds < 59.5) return `${Math.max(0, Math.round(seconds))} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  if (minutes >= 48 * 60) return `${Math.round(minutes / (24 * 60))} days`;
  return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

const formats = new Map();

/** The parts of a date by name. With no time zone, or one that it lacks, the browser's is used. */
function partsOf(date, timeZone) {
  if (!formats.has(timeZone)) {
    const days = { weekday: "short", day: "numeric", month: "short", year: "numeric" };
    const parts = { ...days, hour: "2-digit", minute: "2-digit", second: "2-digit" };
    try {
      formats.set(timeZone, new Intl.DateTimeFormat("en-GB", { ...parts, timeZone }));
    } catch {
      formats.set(timeZone, new Intl.DateTimeFormat("en-GB", parts));
    }
  }
  const parts = formats.get(timeZone).formatToParts(1000 * date);
  return Object.fromEntries(parts.map(({ type, value }) => [type, value]));
}

/** As in "Mon 4 Jan 2027". `fleet` has the `time_zone`. */
export function dayOf(date, fleet) {
  const { weekday, day, month, year } = partsOf(date, fleet?.time_zone ?? undefined);
  return `${weekday} ${day} ${month} ${year}`;
}

/** As in "22:05", by the site's clocks. */
export function timeOfDay(date, fleet, { seconds = false } = {}) {
  const { hour, minute, second } = partsOf(date, fleet?.time_zone ?? undefined);
  return `${hour}:${minute}${seconds ? `:${second}` : ""}`;
}

/** The time of day, and as much of the date as it takes to tell it from the fleet's today. */
export function clockTime(date, fleet, options) {
  const [day, time] = [dayOf(date, fleet), timeOfDay(date, fleet, options)];
  if (day === dayOf(fleet.date, fleet)) return time;
  return `${Math.abs(date - fleet.date) < 3 * 86400 ? day.split(" ")[0] : day} ${time}`;
}
