// Calls to the monitor, and the token that changes need.

import { $, ask, toast } from "./dom.js";

/** `query` is an object or, where a name repeats, a list of pairs. */
export function address(path, query = {}) {
  const pairs = Array.isArray(query) ? query : Object.entries(query);
  const given = pairs.filter(([, value]) => value != null);
  return `api/v1/${path}${given.length ? "?" : ""}${new URLSearchParams(given)}`;
}

async function call(url, options) {
  const answer = await fetch(url, { ...options, signal: AbortSignal.timeout(15000) }).catch(() => {
    throw new Error("The monitor does not answer.");
  });
  const body = await answer.json().catch(() => null);
  if (answer.ok) return body;
  const cause = body?.detail ?? `The monitor answered ${answer.status}.`;
  throw Object.assign(new Error(cause), { status: answer.status });
}

export const get = (path, query) => call(address(path, query));

/** Asks for the token if there is none, or if the monitor refuses it. */
export async function change(method, path, body) {
  let complaint = "";
  for (;;) {
    if (!sessionStorage.getItem("token") && !(await askToken(complaint))) {
      throw new Error("Nothing was changed: that needs the token.");
    }
    const headers = { Authorization: `Bearer ${sessionStorage.getItem("token")}` };
    try {
      return await call(address(path), { method, headers, body: JSON.stringify(body) });
    } catch (failure) {
      if (failure.status !== 401) throw failure;
      keepToken("");
      complaint = "The monitor refused that token.";
    }
  }
}

/** For a control with no form of its own to show a failure in. */
export const attempt = (promise) => promise.catch((failure) => toast(failure.message));

function keepToken(token) {
  sessionStorage.setItem("token", token);
  $("unlock").hidden = Boolean(token);
}

const tokenIn = (link) => new URLSearchParams(link.split("#")[1]).get("token");

function askToken(complaint) {
  $("token").value = "";
  const submit = () => {
    const typed = $("token").value.trim();
    if (!/^[ -~]+$/.test(typed)) throw new Error("A token is printable ASCII.");
    keepToken(tokenIn(typed) ?? typed);
  };
  return ask($("token-dialog"), submit, complaint);
}

export function startToken() {
  const take = () => {
    keepToken(tokenIn(location.hash) ?? sessionStorage.getItem("token") ?? "");
    // Out of the address bar, so that a shared screen or a copied link does not give it away.
    history.replaceState(null, "", location.pathname + location.search);
  };
  addEventListener("hashchange", take);
  // An empty change to the clock does nothing but try the token.
  $("unlock").onclick = () => attempt(change("POST", "clock", {}));
  take();
}
