// The recent models. Each has a record in localStorage, and the record's key is its id.

import { parsed, read, write } from "./storage.js";

export const RECORD_VERSION = 2;
const PREFIX = "relcore.model.";
// Version 1 stored one plain text for each kind of model. Such a text is read from its old key.
const VERSION_1_KEYS = new Map([
  ["relcore.workspace", "network"],
  ["relcore.line", "line"],
]);

const token = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

export const recentModels = {
  get(id) {
    const text = id ? read(id) : null;
    if (text === null) return null;
    const stored = parsed(text);
    if (typeof stored?.revision === "string" && typeof stored.text === "string") {
      return { ...stored, id };
    }
    const model = stored?.state?.draft ?? stored?.state?.line;
    const about = model ? "from an earlier release" : "cannot be read";
    const labels = { kind: VERSION_1_KEYS.get(id), name: model?.name ?? "", about };
    return { version: RECORD_VERSION, id, revision: "first", edited: 0, ...labels, text };
  },

  // All the records, the most recently edited first.
  list() {
    let keys;
    try {
      keys = Object.keys(localStorage);
    } catch {
      return [];
    }
    const ids = keys.filter((key) => key.startsWith(PREFIX) || VERSION_1_KEYS.has(key));
    const records = ids.map((id) => this.get(id)).filter(Boolean);
    return records.sort((a, b) => b.edited - a.edited);
  },

  // `put` and `remove` return the reason why the browser refused, or else null.
  put({ id, ...record }) {
    return write(id, JSON.stringify(record));
  },

  remove(id) {
    return write(id, null);
  },

  // A new revision of the record `id`, or a new record if `id` is null.
  revised(id, { kind, name, about, text }, edited) {
    const place = { id: id ?? PREFIX + token(), revision: token() };
    return { version: RECORD_VERSION, ...place, edited, kind, name, about, text };
  },
};
