// What stands in place of the views until there is a token that the console knows.

import { element, field } from "./dom.js";

export function signInForm(wasRefused, onToken) {
  const input = element("input", {
    type: "password",
    name: "token",
    required: true,
    autocomplete: "current-password",
  });
  function onsubmit(event) {
    event.preventDefault();
    onToken(tokenIn(input.value) ?? input.value);
  }
  const refusal = "The console does not know that token. It may have been mistyped, or withdrawn.";
  return element(
    "form",
    { className: "card sign-in", onsubmit },
    element("h2", {}, "Sign in"),
    element("p", {}, "Open the link that you were given for this console, or paste it here."),
    wasRefused && element("p", { className: "notice bad", role: "alert" }, refusal),
    element("input", { name: "user", autocomplete: "username", value: "console", hidden: true }),
    field("Link or token", input, "Whoever runs the console can give you one."),
    element("button", { className: "primary" }, "Sign in"),
  );
}

/** The token of a link that ends in #token=TOKEN. */
export function tokenIn(link) {
  const text = link.match(/#token=(.*)/)?.[1];
  try {
    return text && decodeURIComponent(text);
  } catch {
    return text;
  }
}
