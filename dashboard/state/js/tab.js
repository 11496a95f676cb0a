// Saves this tab's models. Each edit is written to the model's record among the recent models. The
// models that the tab shows also go to sessionStorage, which no other tab sees. A record that
// another tab has revised is never overwritten: the model gets a new record instead.

import { watchConnection } from "./connection.js";
import { RECORD_VERSION, recentModels } from "./recent_models.js";
import { ASK_AGAIN_MS, announce, parsed, read, write } from "./storage.js";

const SESSION_KEY = "relcore.tab";
const KINDS = ["network", "line"];

class Tab {
  constructor() {
    this.recentModels = recentModels;
    // For each model of this visit: its record's id and revision, and the model as last saved.
    this.slots = new Map();
    this.shown = new Map();
    this.session = parsed(read(SESSION_KEY, "sessionStorage"));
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
      Object.assign(this, { visit: data.visit, storedModels: this.find(), isAnnounced: false });
      this.unsavedSlots = [...(this.unsavedSlots ?? []), ...this.slots.values()].filter(
        (slot) => slot.refused && slot !== this.shown.get(slot.model.kind),
      );
      this.slots.clear();
      this.shown.clear();
    }
    clearInterval(this.timer);
    if (!data.answered && (data.awaited || this.storedModels.records.length > 0)) {
      const answer = () => component.setTriggerValue("found", this.storedModels);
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
    const { records = [], launch = "", selection = [], held = [] } = this.session ?? {};
    const all = [...records, ...recentModels.list()];
    const first = KINDS.map((kind) => all.find((record) => record.kind === kind));
    return { records: first.filter(Boolean), launch, selection, held };
  }

  // Puts the models in the component's state, so that a restarted server has them in its first run.
  resume() {
    this.isResuming = true;
    this.outages += 1;
    this.component.setStateValue("resumed", { ...this.find(), number: this.outages });
  }

  sync() {
    if (this.shown.size === 0) return;
    const slots = [...this.unsavedSlots, ...this.slots.values()];
    for (const slot of slots) this.save(slot);
    this.saveSession();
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
    const stored = recentModels.get(slot.id);
    const isCurrent = stored !== null && stored.revision === slot.revision;
    if (!isEdited && isCurrent && stored.name !== model.name) {
      this.component.setTriggerValue("renamed", { kind: model.kind, name: stored.name });
    }
    if (!isEdited && (isCurrent || !stored)) return;
    let record = isCurrent ? isSame(stored) && stored : recentModels.list().find(isSame);
    if (!record) {
      // An unedited copy is listed below the record that another tab has revised.
      const edited = isEdited ? Date.now() : stored.edited - 1;
      record = recentModels.revised(isCurrent ? slot.id : null, model, edited);
      slot.refused = recentModels.put(record);
    }
    if (slot.refused) return;
    Object.assign(slot, { id: record.id, revision: record.revision, saved: model });
  }

  saveSession() {
    const { launch, selection, held } = this.component.data;
    const records = [...this.shown.values()].map(({ id, revision, refused, model }) => {
      const { kind, name, text } = model;
      return { version: RECORD_VERSION, id, revision, kind, name, text, unsaved: Boolean(refused) };
    });
    this.session = {
      launch,
      selection,
      held,
      records: records.filter(({ text }) => text !== null),
    };
    // An older copy must not be restored in place of a newer one that did not fit.
    if (write(SESSION_KEY, JSON.stringify(this.session), "sessionStorage"))
      write(SESSION_KEY, null, "sessionStorage");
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
