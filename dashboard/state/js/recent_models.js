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

  // The title of each record, by id. Of those with one name, all but the oldest get a number.
  titles(records) {
    const age = (record) => record.created ?? record.edited;
    const taken = new Set();
    const titleOf = (record) => {
      const name = record.name || "Unnamed model";
      let title = name;
      for (let number = 2; taken.has(title); number += 1) title = `${name} (${number})`;
      taken.add(title);
      return [record.id, title];
    };
    return new Map(records.toSorted((a, b) => age(a) - age(b)).map(titleOf));
  },

  // A new revision of the record `earlier`, or a new record if that is null.
  revised(earlier, { kind, name, about, text }, edited) {
    const place = { id: earlier?.id ?? PREFIX + token(), revision: token() };
    const created = earlier ? (earlier.created ?? earlier.edited) : Date.now();
    const history = { created, edited, splitFrom: earlier?.splitFrom };
    return { version: RECORD_VERSION, ...place, ...history, kind, name, about, text };
  },
};
