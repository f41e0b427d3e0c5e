// The stores as they were last read, with the user's drafts laid over them.

import { get } from "../lib/api.js";
import { session } from "../lib/session.js";
import { daemon, onStatus } from "../lib/status.js";
import { draftOf, drafts, saveSoon } from "./drafts.js";
import { merged } from "./lines.js";

const BLANK = { error: null, read_only: null, version: "", notes: [], unreadable: [], files: [] };
const NO_STORE = "no store is configured; name a folder under policies in trunkline.toml";

const signsOfChange = ({ policy_revision, alarms }) =>
  JSON.stringify([policy_revision, alarms.filter(({ about }) => about.startsWith("policy"))]);

/** Says "stores" when other content is read, "draft" after an edit, and "answer" after each reading. */
export class Desk extends EventTarget {
  stores = null;
  error = null;
  /** The location of the store that the user works on. */
  chosen = null;
  /** The location of a store that someone else has changed under a draft. */
  overtaken = null;
  #signal;
  #request;
  #content;
  #signs;

  constructor(signal) {
    super();
    this.#signal = signal;
    onStatus((status) => {
      const mayMend = [0, 429].includes(this.error?.status);
      if (!daemon.error && (mayMend || signsOfChange(status) !== this.#signs)) this.read();
    }, signal);
  }

  on(name, listener, signal = this.#signal) {
    this.addEventListener(name, () => listener(), { signal });
  }

  async read() {
    this.#request?.abort();
    this.#request = new AbortController();
    [this.error, this.#signs] = [null, signsOfChange(daemon.status)];
    try {
      const { items } = await get("policies/stores", {}, AbortSignal.any([this.#signal, this.#request.signal]));
      if (JSON.stringify(items) !== this.#content) this.#take(items);
    } catch (error) {
      if (error.name === "AbortError") return;
      if (error.status === undefined) reportError(error);
      this.error = error;
    }
    this.dispatchEvent(new Event("answer"));
  }

  #take(items) {
    this.#content = JSON.stringify(items);
    const known = (location, stores) => stores?.find((store) => store.location === location);
    const stores = items.length ? items : [{ ...BLANK, location: "", read_only: NO_STORE }];
    for (const store of stores) {
      const [earlier, { files }] = [known(store.location, this.stores), draftOf(store.location)];
      if (store.error) Object.assign(store, { files: earlier?.files ?? [], version: earlier?.version ?? "" });
      else if (files.size) {
        for (const [name, { base, text }] of files) {
          if (text !== base && text === storedText(store, name)) files.delete(name);
        }
        if (files.size && earlier?.version && earlier.version !== store.version) this.overtaken = store.location;
      }
    }
    for (const [location, { files }] of drafts) {
      const error = "the daemon no longer uses this store; copy what you need from the draft";
      if (files.size && !known(location, stores)) stores.push({ ...BLANK, location, error });
    }
    this.stores = stores;
    saveSoon();
    this.dispatchEvent(new Event("stores"));
  }

  get store() {
    return this.stores.find(({ location }) => location === this.chosen) ?? this.stores[0];
  }

  get draft() {
    return draftOf(this.store.location);
  }

  /** Each is `{name, base, text}`. A read token sees only what is stored. */
  get changes() {
    const files = session.mayChange ? [...this.draft.files] : [];
    return files.map(([name, change]) => ({ name, ...change })).sort(byName);
  }

  /** The changes of files that someone else has changed too, each with `theirs`. */
  get clashes() {
    const compared = this.changes.map((change) => ({ ...change, theirs: storedText(this.store, change.name) }));
    return this.store.error ? [] : compared.filter(({ base, theirs }) => base !== theirs);
  }

  /** The store's files as they would be. One that the draft deletes has null for its text. */
  get files() {
    const all = [...this.store.files, ...this.changes].map((file) => [file.name, file]);
    return [...new Map(all).values()].sort(byName);
  }

  /** What `policies/try` and `policies/apply` take. */
  get request() {
    const files = Object.fromEntries(this.changes.map(({ name, text }) => [name, text]));
    return { store: this.store.location || undefined, files };
  }

  get wholePolicy() {
    const files = this.stores.flatMap((store) => (store === this.store ? this.files : store.files));
    return files.map(({ text }) => text ?? "").join("\n\n");
  }

  /** Null deletes the file. */
  write(name, text) {
    const { files } = this.draft;
    const { base } = files.get(name) ?? { base: storedText(this.store, name) };
    if (text === base) files.delete(name);
    else files.set(name, { base, text });
    this.#edited();
  }

  /** Makes these files all that the store would hold. That also drops what cannot be read. */
  replaceAll(changes, message) {
    const needed = changes.filter(({ base, text }) => base !== text || this.store.unreadable.length);
    Object.assign(this.draft, { message, files: new Map(needed.map(({ name, ...change }) => [name, change])) });
    this.#edited();
  }

  /** Where one side has deleted a file, the other side's text stays. */
  mergeClashes() {
    for (const { name, base, text, theirs } of this.clashes) {
      const both = text === null || theirs === null ? (text ?? theirs) : merged(base, text, theirs);
      this.draft.files.delete(name);
      if (both !== theirs) this.draft.files.set(name, { base: theirs, text: both });
    }
    this.#edited();
  }

  /** One file's changes, or by default all. */
  discard(name) {
    if (name === undefined) this.draft.files.clear();
    else this.draft.files.delete(name);
    this.#edited();
  }

  #edited() {
    if (!this.draft.files.size) [this.draft.message, this.overtaken] = ["", null];
    saveSoon();
    this.dispatchEvent(new Event("draft"));
  }
}

export const storedText = (store, name) => store.files.find((file) => file.name === name)?.text ?? null;

const byName = (a, b) => (a.name < b.name ? -1 : 1);
