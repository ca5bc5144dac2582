// What every view has above it: the site, its clock, whether all is live, and "Stop all".

import { button, confirmed, element, icon, update } from "./dom.js";
import { act } from "./orders.js";
import { clockTime, counted, dayOf, listed, timeOfDay, timeSpan } from "./words.js";

const CONNECTIONS = {
  starting: ["Connecting", "busy"],
  live: ["Live", "good"],
  "no console": ["Console lost", "bad"],
  "console behind": ["Delayed", "bad"],
  "finding fleet": ["Looking for robots", "busy"],
  "no fleet": ["No robots heard", "bad"],
};
const STOP_UNSURE = "The robots may still be driving. In danger, press their emergency stops.";

const find = (selector) => document.querySelector(selector);

/** Returns the function that clears it. */
export function showHeader({ feed, canAct }) {
  const [connection, stop] = [element("div"), element("div", { role: "status" })];
  find("#banners").replaceChildren(connection, stop);
  Object.assign(find("#stop-all"), { hidden: !canAct, onclick: () => stopAll(feed) });
  update(find("#stop-all"), icon("stop"), "Stop all");
  const leave = feed.subscribe(() => {
    showSite(feed);
    update(connection, connectionBanner(feed));
    update(stop, feed.live?.stop && stopBanner(feed, canAct));
  });
  return () => {
    leave();
    for (const each of ["#banners", "#connection", "#clock"]) update(find(each));
    update(find("h1"), "Fleet console");
    document.title = "Fleet console";
    find("#stop-all").hidden = true;
  };
}

function showSite({ live, state }) {
  const [text, kind] = CONNECTIONS[state];
  update(find("#connection"), element("span", { className: `state ${kind}` }, text));
  if (!live) return;
  const { fleet, problems } = live;
  const weekday = dayOf(fleet.date, fleet).split(" ")[0];
  const pace = fleet.speedup !== 1 && [
    ` · ${Number(fleet.speedup.toPrecision(2))}×`,
    element("span", {}, " speed"),
  ];
  const time = `${weekday} ${timeOfDay(fleet.date, fleet, { seconds: true })}`;
  update(find("h1"), fleet.name);
  update(find("#clock"), state === "live" && [time, pace]);
  const unseen = problems.filter((each) => !each.acknowledged && each.severity !== "advice");
  const news = kind === "bad" ? text : unseen.length && counted(unseen.length, "problem");
  // On the link to the watch view, so that a problem is seen from any other.
  find("nav").style.setProperty("--problems", unseen.length ? `"${unseen.length}"` : "");
  document.title = [news, fleet.name, "Fleet console"].filter(Boolean).join(" · ");
}

function banner(kind, sign, title, text, ...buttons) {
  const role = kind.startsWith("bad") ? "alert" : null;
  const words = element("p", {}, element("strong", { role }, title), " ", text);
  return element("div", { className: `banner ${kind}` }, icon(sign), words, buttons);
}

function connectionBanner({ state, live, age }) {
  const at = (date) => clockTime(date, live.fleet, { seconds: true });
  if (state === "no console") {
    const since = live ? ` since ${at(live.fleet.date)}` : "";
    const old = live ? `What you see is ${timeSpan(age)} old. ` : "";
    const text = `${old}Robots work on without it. This page keeps trying.`;
    return banner("bad", "offline", `No contact with the console${since}.`, text);
  }
  if (state === "console behind") {
    const text = `What you see is ${timeSpan(age)} old, as its machine is too busy.`;
    return banner("bad", "clock", "The console has fallen behind.", text);
  }
  if (state !== "no fleet") return null;
  const { date, last_heard: silence, speedup } = live.fleet;
  const noticed = live.problems.find(({ check }) => check === "fleet")?.since ?? date;
  // To the minute, as it would otherwise waver from one answer to the next.
  const since = clockTime(silence == null ? noticed : date - silence * speedup, live.fleet);
  const title = `The console has heard no robot since ${since}.`;
  if (silence != null) {
    return banner("bad", "offline", title, `What you see of them is ${timeSpan(silence)} old.`);
  }
  const text = ["If the site is new, start in ", element("a", { href: "#site" }, "Set up"), "."];
  return banner("bad never-heard", "offline", title, text);
}

function stopBanner(feed, canAct) {
  const { by, date, confirmed, pending } = feed.live.stop;
  const title = `${by} stopped all robots at ${clockTime(date, feed.live.fleet)}.`;
  const text = [
    confirmed.length > 0 && `Confirmed by ${listed(confirmed)}. `,
    pending.length > 0 && element("b", {}, `${listed(pending, 8)} may still be driving. `),
    "This is not an emergency stop.",
  ];
  const resume = canAct && button([icon("play"), "Resume all"], () => resumeAll(feed));
  return banner(pending.length ? "warn" : "info", "pause", title, text, resume);
}

/** It asks nothing first, as a stop is urgent and can be undone. */
const stopAll = (feed) =>
  act(feed, "Stop all", "/api/commands", { command: "pause" }, { unsure: STOP_UNSURE });

export async function resumeAll(feed) {
  const text = "Every paused robot will drive again. Make sure that the floor is clear.";
  if (await confirmed("Resume all robots?", text, "Resume all")) {
    act(feed, "Resume all", "/api/commands", { command: "resume" });
  }
}
