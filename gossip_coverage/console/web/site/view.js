// Sets up a site on its map, with no coordinates typed.

import { element, emptyState, loadingState, update } from "../dom.js";
import { Applying } from "./applying.js";
import { Editor } from "./editor.js";
import { news } from "./news.js";
import { Rehearsal } from "./rehearsal.js";
import { Site } from "./site.js";

/** By session. It outlasts the view, and so do the steps to undo. */
const kept = new WeakMap();

function stateOf(session) {
  if (!kept.has(session)) {
    const site = new Site(session.canAct);
    const panes = { rehearsal: new Rehearsal(site), apply: new Applying(site) };
    kept.set(session, { site, panes, feed: session.feed });
  }
  return kept.get(session);
}

function beforeTheDraft(state) {
  const { file, trouble } = state.site;
  if (file) return element("div", { className: "news" }, news(state));
  if (!trouble) return loadingState("Reading the map…");
  return emptyState("The site could not be read", `${trouble} Trying again…`);
}

export function show(container, session) {
  const state = stateOf(session);
  const { site, feed } = state;
  const leaving = new AbortController();
  let editor;
  site.onChange = () => {
    if (site.draft) editor ??= new Editor(container, state, leaving.signal);
    if (editor) editor.render();
    else update(container, beforeTheDraft(state));
  };
  site.onChange();
  site.follow(leaving.signal);

  const fleetNow = () => `${feed.state} ${JSON.stringify(feed.live?.fleet.change)}`;
  let fleet = fleetNow();
  const leaveFeed = feed.subscribe(() => {
    if (fleet === fleetNow()) return;
    fleet = fleetNow();
    site.onChange();
    site.read();
  });
  return () => {
    leaveFeed();
    leaving.abort();
    site.onChange = () => {};
  };
}
