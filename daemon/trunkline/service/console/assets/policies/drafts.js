// Edits that are not applied yet, one draft for each store. The tab keeps them through a reload.

const KEY = "trunkline-policy-drafts";
const FORMAT = 1;
const SAVE_AFTER_MS = 400;

/** By location: `{message, files}`. `files` maps a name to `{base, text}`, where null is no file. */
export const drafts = new Map();

/** Says "failure" when the browser has no room for the drafts. */
export const keeping = new EventTarget();

let timer;

export function draftOf(location) {
  if (!drafts.has(location)) drafts.set(location, { message: "", files: new Map() });
  return drafts.get(location);
}

export function saveSoon() {
  clearTimeout(timer);
  timer = setTimeout(save, SAVE_AFTER_MS);
}

const unapplied = () => [...drafts].filter(([, draft]) => draft.files.size);

function save() {
  const stores = unapplied().map(([location, { message, files }]) => [location, message, [...files]]);
  try {
    sessionStorage.setItem(KEY, JSON.stringify({ format: FORMAT, stores }));
  } catch {
    // An older copy would come back as if it were the latest.
    sessionStorage.removeItem(KEY);
    keeping.dispatchEvent(new Event("failure"));
  }
}

const saved = JSON.parse(sessionStorage.getItem(KEY));
for (const [location, message, files] of saved?.format === FORMAT ? saved.stores : []) {
  drafts.set(location, { message, files: new Map(files) });
}

addEventListener("beforeunload", (event) => {
  save();
  if (unapplied().length) event.preventDefault();
});
