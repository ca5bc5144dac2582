// Requests to the console, with this browser's token. Paths are as in "/api/tasks".

import { element } from "./dom.js";
import { sentence } from "./words.js";

const TOKEN_KEY = "gossip-coverage token";
const PATIENCE = 15; // s

/** `message` is a sentence to show. `status` is 0 where no answer came, and `body` the JSON. */
class ApiError extends Error {
  constructor(message, status = 0, body = null) {
    super(message);
    Object.assign(this, { status, body });
  }
}

/** A browser may refuse to store anything. The token then lasts as long as the page. */
export function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

const storedToken = () => withStorage((storage) => storage.getItem(TOKEN_KEY));
let token = storedToken();

export const hasToken = () => Boolean(token);
export const keepToken = () => withStorage((storage) => storage.setItem(TOKEN_KEY, token));
export const forgetToken = () => withStorage((storage) => storage.removeItem(TOKEN_KEY));

/** It replaces a stored one only by `keepToken`, so that a bad link signs nobody out. */
export function setToken(text) {
  // Any other character would make `fetch` throw, as if the console were down.
  token = text.trim().replace(/[^!-~]/g, "?");
  if (!storedToken()) keepToken();
}

/** An id for what a click asks, so that it is done once however often it is sent. */
export function newId() {
  const bytes = crypto.getRandomValues(new Uint8Array(6));
  return `page-${Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

async function refusalOf(answer) {
  const body = await answer.json().catch(() => null);
  const cause = typeof body?.detail === "string" ? body.detail : null;
  const text = cause ?? `the console answered with the error ${answer.status}`;
  return new ApiError(sentence(text), answer.status, body);
}

const readJson = (answer) => (answer.status === 204 ? null : answer.json());

/** Options: `body`, `query`, `headers`, `timeout` in seconds, and a `signal` to abort it by. */
export async function request(method, path, options = {}) {
  const { body, query = {}, headers, timeout = PATIENCE, signal, read = readJson } = options;
  const address = new URL(`.${path}`, document.baseURI);
  for (const [name, value] of Object.entries(query)) {
    if (value != null) address.searchParams.set(name, value);
  }
  signal?.throwIfAborted();
  const stopper = new AbortController();
  const stop = () => stopper.abort();
  const timer = setTimeout(stop, 1000 * timeout);
  signal?.addEventListener("abort", stop);
  const sentWith = token;
  try {
    const answer = await fetch(address, {
      method,
      headers: {
        Authorization: `Bearer ${token}`,
        ...(body !== undefined && { "Content-Type": "application/json" }),
        ...headers,
      },
      body: JSON.stringify(body),
      cache: "no-store",
      signal: stopper.signal,
    });
    if (answer.status === 401 && sentWith === token) dispatchEvent(new Event("tokenrefused"));
    if (!answer.ok) throw await refusalOf(answer);
    return await read(answer);
  } catch (error) {
    if (error instanceof ApiError || signal?.aborted) throw error;
    throw new ApiError(
      stopper.signal.aborted
        ? `The console did not answer within ${timeout} s.`
        : "The console cannot be reached.",
    );
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", stop);
  }
}

export const get = (path, options) => request("GET", path, options);
export const post = (path, body, options) => request("POST", path, { ...options, body });
export const put = (path, body, options) => request("PUT", path, { ...options, body });

/** Saves an answer as a file. A plain link could not carry the token. */
export async function download(path, fileName, options) {
  const blob = await get(path, { timeout: 300, ...options, read: (answer) => answer.blob() });
  const href = URL.createObjectURL(blob);
  element("a", { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
