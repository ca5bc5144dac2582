// Sends what an operator asks for, and says who has confirmed it and who has not.

import { newId, post } from "./api.js";
import { button, element, notify } from "./dom.js";
import { listed, sentence } from "./words.js";

const UNSURE = "It may or may not have arrived. Sending it again is safe.";

/**
 * Calls `send()`, with a notice of how that goes. Resolves to `{ answer, notice }` once the console
 * has taken it, which may be after the operator has tried again. `send` must be safe to repeat.
 */
export function attempt(title, send, { unsure = UNSURE } = {}) {
  const notice = notify(titled(title, "Sending…"), "busy");
  return new Promise((resolve) => {
    async function tryOnce() {
      notice.change(titled(title, "Sending…"), "busy");
      try {
        resolve({ answer: await send(), notice });
      } catch ({ message, status }) {
        const again = (!status || status === 429 || status >= 500) && button("Try again", tryOnce);
        notice.change([titled(title, status ? message : `${message} ${unsure}`), again], "bad");
      }
    }
    tryOnce();
  });
}

export const titled = (title, text) => [element("strong", {}, title), element("p", {}, text)];

/** Posts a command, a closure or an opening, under an id of its own. */
export function sendAction(title, path, body, options) {
  const id = newId();
  return attempt(title, () => post(path, { ...body, id }, { timeout: 6 }), options);
}

/** Keeps a notice up to date until it is good or bad. `describe()` gives its content and kind. */
export function follow(feed, notice, describe) {
  let isSettled = false;
  const leave = feed.subscribe(() => {
    if (isSettled) return leave();
    const [content, kind] = describe() ?? [];
    if (content) notice.change(content, kind);
    else notice.close();
    isSettled = kind !== "busy";
  });
  feed.refresh();
}

export async function act(feed, title, path, body) {
  const { answer, notice } = await sendAction(title, path, body);
  const before = feed.live;
  follow(feed, notice, () => {
    const shown = feed.live?.actions.find(({ id }) => id === answer.id);
    const action = feed.live === before ? answer : shown;
    return action && [titled(title, whoConfirmed(action)), outcomeOf(action)];
  });
}

/** "good", "bad" or "busy". */
export function outcomeOf({ status, pending }) {
  if (status === "confirmed" || status === "superseded") return "good";
  return status === "pending" || pending.length ? "busy" : "bad";
}

export function whoConfirmed({ status, confirmed, pending, refused, dropped }, most = 4) {
  const byReason = (reasons, verb) =>
    [...new Set(Object.values(reasons))].map((reason) => {
      const names = Object.keys(reasons).filter((name) => reasons[name] === reason);
      return `${verb} ${listed(names, most)}: ${reason}`;
    });
  const parts = [
    confirmed.length && `confirmed by ${listed(confirmed, most)}`,
    pending.length && `not yet confirmed by ${listed(pending, most)}`,
    ...byReason(refused, "refused by"),
    ...byReason(dropped, "never confirmed by"),
  ].filter(Boolean);
  return (parts.length ? parts : [status]).map(sentence).join(" ");
}
