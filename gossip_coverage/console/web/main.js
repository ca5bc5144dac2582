// Signs in, and shows the view that the address names.
// A view is a module with `show(container, { me, canAct, feed })`, which returns how to leave it.

import { forgetToken, get, hasToken, keepToken, pause, setToken } from "./api.js";
import { button, confirmed, element, emptyState, icon, loadingState, update } from "./dom.js";
import { Feed } from "./feed.js";
import { showHeader } from "./header.js";
import { signInForm, tokenIn } from "./sign_in.js";

/** Each is a folder with view.js and style.css. */
const VIEWS = {
  watch: { title: "Watch", sign: "map" },
  shift: { title: "Shift report", sign: "report" },
  site: { title: "Set up", sign: "pencil" },
  log: { title: "Log", sign: "list" },
};

const [main, nav, account] = ["main", "nav", "#account"].map((at) => document.querySelector(at));
let session = null;
let shown = null;

function viewInAddress() {
  const name = location.hash.match(/^#(\w*)/)?.[1];
  return Object.hasOwn(VIEWS, name) ? name : "watch";
}

function loadStyle(name) {
  const href = new URL(`./${name}/style.css`, import.meta.url).href;
  if ([...document.styleSheets].some((sheet) => sheet.href === href)) return;
  const link = document.head.appendChild(element("link", { rel: "stylesheet", href }));
  return new Promise((onload, onerror) => Object.assign(link, { onload, onerror }));
}

function leaveView(...instead) {
  shown?.leave?.();
  shown = null;
  main.replaceChildren(...instead);
}

async function showView() {
  const name = viewInAddress();
  if (!session?.me || shown?.name === name) return;
  leaveView(loadingState("Loading…"));
  const view = { name };
  shown = view;
  const link = ([each, { title, sign }]) =>
    element("a", { href: `#${each}`, "aria-current": each === name && "page" }, icon(sign), title);
  update(nav, Object.entries(VIEWS).map(link));
  const loading = Promise.all([import(`./${name}/view.js`), loadStyle(name)]);
  const [module] = await loading.catch(() => []);
  if (shown !== view) return;
  if (!module) {
    const reload = button("Try again", () => location.reload());
    main.replaceChildren(emptyState("This view could not be fetched from the console.", reload));
    return;
  }
  const container = element("div", { className: `view view-${name}` });
  main.replaceChildren(container);
  view.leave = module.show(container, session);
}

function endSession() {
  leaveView();
  session?.feed.close();
  session?.clearHeader?.();
  session = null;
  nav.hidden = true;
  for (const each of [account, document.querySelector("#notices")]) update(each);
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
}

function askForToken(wasRefused) {
  endSession();
  main.append(signInForm(wasRefused, signIn));
  main.querySelector("[name=token]").focus();
  if (wasRefused) returnOnceKnown(main.firstChild);
}

/** The token file may have been caught half written, and nobody may be at this screen. */
async function returnOnceKnown(form) {
  while (form.isConnected) {
    await pause(5);
    if (form.isConnected && (await get("/api/me").catch(() => null)) && !session) startSession();
  }
}

function signIn(token) {
  setToken(token);
  startSession();
}

async function signOut() {
  if (!(await confirmed("Sign out?", "You will need your link to get back in.", "Sign out")))
    return;
  forgetToken();
  location.reload();
}

async function startSession() {
  if (!hasToken()) return askForToken(false);
  endSession();
  const own = { feed: new Feed() };
  session = own;
  // The first picture is asked for together with the caller's name, and not after it.
  own.feed.wants.floor = viewInAddress() === "watch";
  own.feed.start();
  main.append(loadingState("Connecting to the console…"));
  while (session === own && !own.me) {
    own.me = await get("/api/me").catch(async ({ message }) => {
      if (session === own) update(main, loadingState(`${message} Trying again…`));
      await pause(1);
    });
  }
  if (session !== own) return;
  keepToken();
  own.canAct = own.me.role === "operator";
  own.clearHeader = showHeader(own);
  const name = element(
    "span",
    {},
    own.me.name,
    !own.canAct && element("small", {}, "watching only"),
  );
  const label = `Sign out ${own.me.name}`;
  const properties = { className: "quiet", title: label, "aria-label": label };
  update(account, button([name, icon("leave")], signOut, properties));
  nav.hidden = false;
  showView();
}

/** Returns whether the address had one. It must not stay in the history, or in a bookmark. */
function takeTokenFromAddress() {
  const token = tokenIn(location.hash);
  if (token == null) return false;
  history.replaceState(null, "", location.pathname);
  signIn(token);
  return true;
}

addEventListener("tokenrefused", () => session && askForToken(true));
addEventListener("hashchange", () => takeTokenFromAddress() || showView());
if (!takeTokenFromAddress()) startSession();
