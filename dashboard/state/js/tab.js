// This tab's models. Each edit goes to the model's record on the shelf, and what the tab shows also
// to sessionStorage, which is the tab's own. A record that another tab has revised is never
// written over: the model gets a new record.

import { watchConnection } from "./connection.js";
import { RECORD_VERSION, shelf } from "./shelf.js";
import { ASK_AGAIN_MS, announce, parsed, read, write } from "./storage.js";

const OWN = "relcore.tab";
const KINDS = ["network", "line"];

class Tab {
  constructor() {
    this.shelf = shelf;
    // For each model of this visit: its record's id and revision, and the model as last saved.
    this.slots = new Map();
    this.shown = new Map();
    this.own = parsed(read(OWN, "sessionStorage"));
    this.refused = "null";
    this.outages = 0;
    addEventListener("storage", () => this.sync());
    addEventListener("beforeunload", (event) => this.isUnsaved() && event.preventDefault());
    watchConnection(
      () => this.resume(),
      () =>
        this.isUnsaved()
          ? "Your latest work is only in this tab, so keep it open."
          : "Your work is safe in this browser.",
    );
  }

  receive(component) {
    const { data } = (this.component = component);
    if (data.visit !== this.visit) {
      Object.assign(this, { visit: data.visit, found: this.find(), isAnnounced: false });
      this.stranded = [...(this.stranded ?? []), ...this.slots.values()].filter(
        (slot) => slot.refused && slot !== this.shown.get(slot.model.kind),
      );
      this.slots.clear();
      this.shown.clear();
    }
    clearInterval(this.timer);
    if (!data.answered && (data.awaited || this.found.records.length > 0)) {
      const answer = () => component.setTriggerValue("found", this.found);
      this.timer = setInterval(answer, ASK_AGAIN_MS);
      if (!this.isResuming) answer();
      return;
    }
    for (const model of data.models) {
      const slot = this.slots.get(model.key) ?? {
        ...model.record,
        saved: model.isWork ? null : model,
      };
      this.slots.set(model.key, Object.assign(slot, { model }));
      this.shown.set(model.kind, slot);
    }
    this.sync();
    if (!this.isAnnounced) announce(data.cookie, (this.isAnnounced = true));
    if (this.isResuming && data.resumed === this.outages) {
      this.isResuming = false;
      component.setStateValue("resumed", null);
    }
  }

  // What a new session should show: this tab's own models, or else the latest.
  find() {
    const { records = [], launch = "", selection = [], held = [] } = this.own ?? {};
    const all = [...records, ...shelf.list()];
    const first = KINDS.map((kind) => all.find((record) => record.kind === kind));
    return { records: first.filter(Boolean), launch, selection, held };
  }

  // The models wait in the component's state, so that a new server has them in its first run.
  resume() {
    this.isResuming = true;
    this.outages += 1;
    this.component.setStateValue("resumed", { ...this.find(), number: this.outages });
  }

  sync() {
    if (this.shown.size === 0) return;
    const slots = [...this.stranded, ...this.slots.values()];
    for (const slot of slots) this.save(slot);
    this.rememberOwn();
    const unsaved = slots.filter((slot) => slot.refused);
    const names = unsaved.map((slot) => slot.model.name);
    const refused = unsaved.length > 0 ? { cause: unsaved[0].refused, names } : null;
    if (JSON.stringify(refused) !== this.refused) this.component.setStateValue("refused", refused);
    this.refused = JSON.stringify(refused);
    this.onSynced?.();
  }

  save(slot) {
    const { model } = slot;
    const isSame = (other) => other?.text === model.text && other.name === model.name;
    const isEdited = !isSame(slot.saved);
    slot.refused = null;
    if (model.text === null || !(isEdited || slot === this.shown.get(model.kind))) return;
    const stored = shelf.get(slot.id);
    const isOwn = stored !== null && stored.revision === slot.revision;
    if (!isEdited && isOwn && stored.name !== model.name) {
      this.component.setTriggerValue("renamed", { kind: model.kind, name: stored.name });
    }
    if (!isEdited && (isOwn || !stored)) return;
    let record = isOwn ? isSame(stored) && stored : shelf.list().find(isSame);
    if (!record) {
      // A copy that is set aside unedited goes below the record that took its place.
      const edited = isEdited ? Date.now() : stored.edited - 1;
      record = shelf.revised(isOwn ? slot.id : null, model, edited);
      slot.refused = shelf.put(record);
    }
    if (slot.refused) return;
    Object.assign(slot, { id: record.id, revision: record.revision, saved: model });
  }

  rememberOwn() {
    const { launch, selection, held } = this.component.data;
    const records = [...this.shown.values()].map(({ id, revision, refused, model }) => {
      const { kind, name, text } = model;
      return { version: RECORD_VERSION, id, revision, kind, name, text, unsaved: Boolean(refused) };
    });
    this.own = { launch, selection, held, records: records.filter(({ text }) => text !== null) };
    // An older copy must not come back in place of one that did not fit.
    if (write(OWN, JSON.stringify(this.own), "sessionStorage")) write(OWN, null, "sessionStorage");
  }

  isUnsaved() {
    const isTooLong = [...this.shown.values()].some(({ model }) => model.text === null);
    return isTooLong || this.refused !== "null";
  }

  shows(record) {
    return this.shown.get(record.kind)?.id === record.id;
  }
}

export default function (component) {
  (window.relcoreTab ??= new Tab()).receive(component);
}
