// Gets a token that the daemon knows: from the address, from this tab's earlier visit, or from the user.

import { call } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { sentence } from "../lib/format.js";
import { field } from "../lib/parts.js";
import { session, signIn } from "../lib/session.js";

const UNKNOWN_TOKEN = "The daemon does not know this token.";
const REFUSALS = { 401: UNKNOWN_TOKEN, 403: "This token may only push measurements. Use a read or admin token." };

/** Null if it has worked, and else why not. */
async function attempt(token) {
  if (!/^[!-~]+$/.test(token)) return UNKNOWN_TOKEN;
  try {
    signIn(token, await call("GET", "identity", { token }));
    return null;
  } catch (error) {
    return REFUSALS[error.status] ?? sentence(error.message);
  }
}

/** A browser sends no fragment to any server. It is taken out of the address at once. */
function tokenFromAddress() {
  const token = location.hash.match(/^#token=(.+)$/)?.[1];
  if (token) history.replaceState(null, "", location.pathname);
  return token;
}

export async function signedIn(parent, reason) {
  const known = tokenFromAddress() ?? session.token;
  if (known && !(reason = await attempt(known))) return;

  const token = h("input", { type: "password", required: true, autocomplete: "off", spellcheck: "false" });
  const problem = h("p", { class: "problem", role: "alert" }, reason);
  await new Promise((done) => {
    async function onsubmit(event) {
      event.preventDefault();
      const refusal = await attempt(token.value.trim());
      if (refusal) fill(problem, refusal);
      else done();
    }
    const advice = [
      ["The first token is in ", h("code", {}, "admin.token"), " in the daemon's state directory. "],
      [h("code", {}, "trunkline token create NAME"), " makes one that can only read."],
    ];
    const form = h(
      "form",
      { class: "card sign-in", onsubmit },
      h("h1", {}, h("img", { src: "console/icon.svg", alt: "" }), "Trunkline"),
      field("Token", token),
      problem,
      h("button", { class: "primary" }, "Sign in"),
      h("p", { class: "muted" }, advice),
    );
    document.title = "Sign in · Trunkline";
    fill(parent, h("main", {}, form));
    token.focus();
  });
}

// Pasting such an address into an open tab loads no page.
addEventListener("hashchange", () => location.hash.startsWith("#token=") && location.reload());
