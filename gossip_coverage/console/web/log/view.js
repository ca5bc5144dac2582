// Who did what, the latest first.

import { get } from "../api.js";
import { button, element, emptyState, field, loadingState, update } from "../dom.js";
import { capitalised, dayOf, timeOfDay } from "../words.js";

const PAGE = 100; // lines
const KINDS = {
  "": "Everything",
  task: "Tasks",
  action: "Orders and closures",
  problem: "Acknowledged problems",
  site: "Changes to the site",
};

export function show(container, { feed }) {
  const options = Object.entries(KINDS).map(([value, text]) => new Option(text, value));
  const kind = element("select", { onchange: startAfresh }, options);
  const list = element("div", { className: "days" });
  let [lines, hasMore, failure, reading] = [null, false, null, null];

  function startAfresh() {
    reading?.abort();
    [lines, reading] = [null, null];
    render();
    read();
  }

  /** The latest lines, or those `before` an id. */
  async function read(before) {
    if (before) reading?.abort();
    else if (reading) return;
    reading = new AbortController();
    const { signal } = reading;
    try {
      const query = { before, kind: kind.value || null, limit: PAGE };
      const page = await get("/api/log", { query, signal });
      const known = lines?.findIndex(({ id }) => id === page.at(-1)?.id) ?? -1;
      if (before || known < 0) hasMore = page.length === PAGE;
      if (before) lines = [...lines, ...page];
      else lines = known < 0 ? page : [...page, ...lines.slice(known + 1)];
      failure = null;
    } catch (error) {
      if (signal.aborted) return;
      failure = error.message;
    }
    reading = null;
    render();
  }

  function render() {
    const earlier = () => read(lines.at(-1).id);
    update(
      list,
      failure && element("p", { className: "notice bad" }, `${failure} Trying again…`),
      !lines && !failure && loadingState("Loading the log…"),
      lines?.length === 0 &&
        emptyState("Nothing yet", "What people and programs do through the console is kept here."),
      lines && days(lines, feed.live?.fleet),
      lines && hasMore && button("Show earlier", earlier),
    );
  }

  const heading = element("header", {}, element("h2", {}, "Who did what"), field("Show", kind));
  container.append(element("div", { className: "column" }, heading, list));
  render();
  const leave = feed.subscribe(() => read());
  return () => {
    leave();
    reading?.abort();
  };
}

function days(lines, fleet) {
  const groups = [];
  for (const { id, date, by, text } of lines) {
    const day = dayOf(date, fleet);
    if (day !== groups.at(-1)?.day) groups.push({ day, items: [] });
    const time = element("time", {}, timeOfDay(date, fleet, { seconds: true }));
    const words = [element("strong", {}, by), element("span", {}, capitalised(text))];
    groups.at(-1).items.push(element("li", { "data-key": id }, time, words));
  }
  return groups.map(({ day, items }) =>
    element(
      "section",
      { "data-key": day },
      element("h3", {}, day),
      element("ol", { className: "card" }, items),
    ),
  );
}
