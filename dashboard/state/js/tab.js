// The only code that saves a tab's work, which saved_work.py sends with every run.
//
//   localStorage    relcore.model.ID   A record for each recent model, written at each edit
//                   relcore.NAME       Each text of tab_state.SHARED
//                   relcore.last-tab   What a new tab inherits
//   sessionStorage  relcore.tab        The models shown, the rest of tab_state, and the edits on the
//                                      canvas that the server has not acknowledged
//
// A record that another tab has revised is never overwritten: the model gets a new record instead.

import { watchConnection } from "./connection.js";
import { reloadForLinks, takeLink } from "./link.js";
import { showNotice } from "./notices.js";
import { RECORD_VERSION, recentModels } from "./recent_models.js";
import { SharedText } from "./shared_text.js";
import { ASK_AGAIN_MS, announce, parsed, read, write } from "./storage.js";

const SESSION_KEY = "relcore.tab";
const INHERITED_KEY = "relcore.last-tab";
const KINDS = ["network", "line"];

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

class Tab {
  constructor({ linkQuery, shared }) {
    this.recentModels = recentModels;
    // For each model of this visit: its record's id and revision, and the model as last saved.
    this.slots = new Map();
    this.shown = new Map();
    this.shared = mapValues(shared, (_, name) => new SharedText(name));
    this.session = parsed(read(SESSION_KEY, "sessionStorage"));
    // The canvas's queue, and whether it is still the one from before a reload.
    this.queue = this.session?.queue ?? null;
    this.isQueueRestored = this.queue !== null;
    this.link = takeLink(linkQuery);
    this.refused = "null";
    this.outages = 0;
    reloadForLinks();
    addEventListener("storage", (event) => this.otherTabSaved(event));
    addEventListener("beforeunload", (event) => {
      if (this.isUnsaved() || (this.connection?.isAway && this.hasEdits())) event.preventDefault();
    });
    this.connection = watchConnection(
      () => this.resume(),
      () => this.whereWorkIs(),
    );
  }

  receive(component) {
    const { data } = (this.component = component);
    if (data.visit !== this.visit) this.startVisit(data.visit);
    if (!data.answered && (data.awaited || this.hasFound())) {
      this.ask("found", this.found, this.isResuming);
      return;
    }
    this.link = null;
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

  startVisit(visit) {
    if (!this.isResuming) this.found = this.find();
    Object.assign(this, { visit, isAnnounced: false, asked: null });
    this.unsavedSlots = [...(this.unsavedSlots ?? []), ...this.slots.values()].filter(
      (slot) => slot.refused && slot !== this.shown.get(slot.model.kind),
    );
    this.slots.clear();
    this.shown.clear();
    this.shared = mapValues(this.found.offers, ({ text }, name) =>
      Object.assign(new SharedText(name), { merged: text }),
    );
  }

  // What a new session should show: this tab's own work, or else the latest.
  find() {
    const inherited = () => parsed(read(INHERITED_KEY)) ?? {};
    const { records = [], launch = "", ...state } = this.session ?? inherited();
    delete state.queue;
    const all = [...records, ...recentModels.list()];
    const first = KINDS.map((kind) => all.find((record) => record.kind === kind));
    const offers = mapValues(this.shared, (text) => text.firstOffer());
    const isInUse = this.outages > 0 || this.hasEdits();
    return { records: first.filter(Boolean), launch, isInUse, state, offers, link: this.link };
  }

  hasFound() {
    const { records, offers, link } = this.found;
    return records.length > 0 || link !== null || Object.values(offers).some(({ text }) => text);
  }

  // Sends a request, and repeats it until the next one, as an interrupted run can lose it. A
  // request of null ends the repeats.
  ask(name, request, isSent = false) {
    const asked = JSON.stringify([name, request]);
    if (asked === this.asked) return;
    this.asked = asked;
    clearInterval(this.timer);
    if (request === null) return;
    const send = () => this.component.setTriggerValue(name, request);
    this.timer = setInterval(send, ASK_AGAIN_MS);
    if (!isSent) send();
  }

  // Puts the work in the component's state, so that a restarted server has it in its first run.
  resume() {
    this.isResuming = true;
    this.outages += 1;
    this.found = { ...this.find(), number: this.outages };
    this.component.setStateValue("resumed", this.found);
  }

  sync() {
    if (this.shown.size === 0) return;
    const slots = [...this.unsavedSlots, ...this.slots.values()];
    for (const slot of slots) this.save(slot);
    this.syncShared();
    this.saveSession();
    this.saveInherited();
    this.reportRefusals(slots);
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
    // A link's model does not join the entry of the model from which the link was made.
    const isTwin = (other) => isSame(other) && (stored !== null || other.about === model.about);
    let record = isCurrent ? isSame(stored) && stored : recentModels.list().find(isTwin);
    if (!record) {
      // An unedited copy is listed below the record that another tab has revised.
      const edited = isEdited ? Date.now() : stored.edited - 1;
      record = recentModels.revised(isCurrent ? stored : null, model, edited);
      if (stored && !isCurrent) record.splitFrom = stored.id;
      slot.refused = recentModels.put(record);
      if (stored && !isCurrent && !slot.refused) this.announceSplit(record.id, stored.id);
    }
    if (slot.refused) return;
    Object.assign(slot, { id: record.id, revision: record.revision, saved: model });
  }

  otherTabSaved({ key, oldValue }) {
    const added = oldValue === null ? recentModels.get(key) : null;
    if (added?.splitFrom && this.shows({ ...added, id: added.splitFrom })) {
      this.announceSplit(added.splitFrom, added.id);
    }
    this.sync();
  }

  announceSplit(ownId, otherId) {
    const titles = recentModels.titles(recentModels.list());
    showNotice(`A model was open in two tabs, and one has changed it. Recent has both versions:
      this tab's as “${titles.get(ownId)}”, and the other tab's as “${titles.get(otherId)}”.`);
  }

  syncShared() {
    const texts = Object.entries(this.shared);
    for (const [name, text] of texts) text.sync(this.component.data.shared[name]);
    const offers = texts.filter(([, { offer }]) => offer).map(([name, { offer }]) => [name, offer]);
    this.ask("offers", offers.length > 0 ? Object.fromEntries(offers) : null);
  }

  saveSession() {
    const { launch, state } = this.component.data;
    const shown = [...this.shown.values()].map(({ id, revision, refused, model }) => {
      const { kind, name, text } = model;
      return { version: RECORD_VERSION, id, revision, kind, name, text, unsaved: Boolean(refused) };
    });
    const records = shown.filter(({ text }) => text !== null);
    this.session = { ...state, launch, records, queue: this.queue };
    // If the network is too long to store, another is restored. It must not get this one's edits.
    if (!records.some(({ kind }) => kind === "network")) delete this.session.model;
    this.sessionRefused = write(SESSION_KEY, JSON.stringify(this.session), "sessionStorage");
    // An older copy must not be restored in place of a newer one that did not fit.
    if (this.sessionRefused) write(SESSION_KEY, null, "sessionStorage");
  }

  saveInherited() {
    const { state, inherited } = this.component.data;
    const text = JSON.stringify(Object.fromEntries(inherited.map((name) => [name, state[name]])));
    if (text !== (this.inherited ?? text)) write(INHERITED_KEY, text);
    this.inherited = text;
  }

  reportRefusals(slots) {
    const models = slots.filter((slot) => slot.refused);
    const shared = Object.keys(this.shared).filter((name) => this.shared[name].refused);
    const cause = (models[0] ?? this.shared[shared[0]])?.refused;
    const refused = cause ? { cause, names: models.map(({ model }) => model.name), shared } : null;
    if (JSON.stringify(refused) !== this.refused) this.component.setStateValue("refused", refused);
    this.refused = JSON.stringify(refused);
  }

  // The canvas calls this whenever its queue of edits changes.
  keepQueue(queue) {
    [this.queue, this.isQueueRestored] = [queue, false];
    if (this.shown.size > 0) this.saveSession();
    this.connection?.refresh();
  }

  // The queue from before a reload, once, as soon as the server has the model again.
  takeQueue() {
    if (!this.isQueueRestored || this.shown.size === 0) return null;
    this.isQueueRestored = false;
    return this.queue;
  }

  hasEdits() {
    return this.queue?.pending.some(({ changesModel }) => changesModel) ?? false;
  }

  isUnsaved() {
    const isTooLong = [...this.shown.values()].some(({ model }) => model.text === null);
    const shared = Object.values(this.component.data.shared);
    const isWithheld = shared.some(({ withheld, revision }) => withheld && revision > 0);
    return isTooLong || isWithheld || this.refused !== "null";
  }

  whereWorkIs() {
    if (this.isUnsaved() || (this.hasEdits() && this.sessionRefused)) {
      return "Your latest work is only in this tab, so do not close or reload it.";
    }
    return this.hasEdits()
      ? "Your latest edits wait in this tab. They survive a reload, but do not close the tab."
      : "Your work is safe in this browser.";
  }

  shows(record) {
    return this.shown.get(record.kind)?.id === record.id;
  }
}

export default function (component) {
  (window.relcoreTab ??= new Tab(component.data)).receive(component);
}
