// The recent models: a record each in localStorage, whose key is its id.

import { parsed, read, write } from "./storage.js";

export const RECORD_VERSION = 2;
const PREFIX = "relcore.model.";
// Version 1 had one bare text of each kind. It is read where it lies, until it is next saved.
const FIRST_KEYS = new Map([
  ["relcore.workspace", "network"],
  ["relcore.line", "line"],
]);

const token = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

export const shelf = {
  get(id) {
    const text = id ? read(id) : null;
    if (text === null) return null;
    const stored = parsed(text);
    if (typeof stored?.revision === "string" && typeof stored.text === "string") {
      return { ...stored, id };
    }
    const model = stored?.state?.draft ?? stored?.state?.line;
    const about = model ? "from an earlier release" : "cannot be read";
    const labels = { kind: FIRST_KEYS.get(id), name: model?.name ?? "", about };
    return { version: RECORD_VERSION, id, revision: "first", edited: 0, ...labels, text };
  },

  // The latest first.
  list() {
    let keys;
    try {
      keys = Object.keys(localStorage);
    } catch {
      return [];
    }
    const ids = keys.filter((key) => key.startsWith(PREFIX) || FIRST_KEYS.has(key));
    const records = ids.map((id) => this.get(id)).filter(Boolean);
    return records.sort((a, b) => b.edited - a.edited);
  },

  // These two return why the browser refused, or null.
  put({ id, ...record }) {
    return write(id, JSON.stringify(record));
  },

  remove(id) {
    return write(id, null);
  },

  // A new revision of the record `id`, or with none, a new record.
  revised(id, { kind, name, about, text }, edited) {
    const place = { id: id ?? PREFIX + token(), revision: token() };
    return { version: RECORD_VERSION, ...place, edited, kind, name, about, text };
  },
};
