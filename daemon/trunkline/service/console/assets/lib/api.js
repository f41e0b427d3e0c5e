// Calls the daemon's API.

import { session, signOut } from "./session.js";

/** `status` is 0 if the daemon does not answer. `answer` is the error's JSON, if it has any. */
export class ApiError extends Error {
  constructor(status, message, answer = {}) {
    super(message);
    Object.assign(this, { status, answer });
  }
}

/** Parameters that are null, undefined or empty are left out. */
export function queryOf(parameters = {}) {
  const given = Object.entries(parameters).filter(([, value]) => value != null && value !== "");
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

export const get = (route, parameters, signal) => call("GET", route + queryOf(parameters), { signal });

export const post = (route, body, signal) => call("POST", route, { body, signal });

/** The answer's JSON, or else its text. */
export async function call(method, route, { body, signal, token = session.token } = {}) {
  const headers = { Authorization: `Bearer ${token}` };
  if (body !== undefined) headers["Content-Type"] = "application/json";
  let response, answer;
  try {
    // Relative, so that the console also works under a proxy's prefix.
    response = await fetch(`api/v1/${route}`, { method, headers, signal, body: JSON.stringify(body) });
    const isJson = response.headers.get("Content-Type")?.includes("json");
    answer = await (isJson ? response.json() : response.text());
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new ApiError(0, "the daemon does not answer");
  }
  if (response.ok) return answer;
  if (response.status === 401 && token === session.token) signOut("The token is no longer valid.");
  throw new ApiError(response.status, answer.message ?? `the answer was HTTP ${response.status}`, answer);
}
