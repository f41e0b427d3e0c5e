// Who is signed in. The token is kept for this tab only.

const KEY = "trunkline-token";

export const session = Object.assign(new EventTarget(), {
  token: sessionStorage.getItem(KEY),
  name: null,
  mayChange: false,
});

export function signIn(token, { name, role }) {
  sessionStorage.setItem(KEY, token);
  Object.assign(session, { token, name, mayChange: role === "admin" });
}

export function signOut(reason) {
  if (!session.token) return;
  sessionStorage.removeItem(KEY);
  Object.assign(session, { token: null, name: null, mayChange: false });
  session.dispatchEvent(new CustomEvent("end", { detail: reason }));
}
