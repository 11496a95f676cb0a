// A queue of numbered edits. Every message to the server holds all the edits that it has not
// acknowledged yet, so none is lost. Those edits are also replayed on the server's last scene, so
// the user sees them at once. Each edit names the model and the sheet on which it was made, and
// state/js/tab.js keeps the queue over a reload.

const changed = (items, change) => items.map((item) => ({ ...item, ...change(item) }));
const has = (items, id) => items.some((item) => item.id === id);

const CLIPBOARD = "relcore.clipboard";
const CHANGE_NOTHING = ["select", "all", "copy", "open", "back", "service", "end-outage"];

// A step that is not listed here becomes visible only when the server answers.
const REPLAYS = {
  select: (scene, { ids }) => ({ selection: ids }),
  all: ({ nodes, links, notes }) => ({
    selection: [...nodes, ...links, ...notes].map(({ id }) => id),
  }),
  node: ({ nodes }, node) => (has(nodes, node.id) ? {} : { nodes: [...nodes, node] }),
  link: ({ nodes, links }, link) =>
    has(nodes, link.from) && has(nodes, link.to) && !has(links, link.id)
      ? { links: [...links, link] }
      : {},
  note: ({ notes }, { id, text, x, y }) => ({
    notes:
      id === undefined
        ? [...notes, { id: Math.max(-1, ...notes.map((note) => note.id)) + 1, text, x, y }]
        : changed(notes, (note) => note.id === id && { text }),
  }),
  move({ nodes, notes }, { places }) {
    const moved = new Map(places.map(([id, x, y]) => [id, { x, y }]));
    const place = (item) => moved.get(item.id);
    return { nodes: changed(nodes, place), notes: changed(notes, place) };
  },
  delete({ nodes, links, notes, selection }, { ids = selection }) {
    const gone = new Set(ids);
    return {
      nodes: nodes.filter((node) => !gone.has(node.id)),
      links: links.filter((link) => ![link.id, link.from, link.to].some((id) => gone.has(id))),
      notes: notes.filter((note) => !gone.has(note.id)),
      selection: [],
    };
  },
};

export class EditQueue {
  constructor() {
    this.sender = Math.random().toString(36).slice(2);
    this.pending = [];
    this.count = 0;
    this.recentNames = new Set();
  }

  receive(data, transmit) {
    const { scene, token, modelId, trail, acknowledged, reserved, copied } = data;
    const [sender, number] = acknowledged;
    if (copied && copied.serial !== this.copied) this.keepCopy(copied);
    const restored = window.relcoreTab?.takeQueue();
    const isNewServer = token !== this.token || Boolean(restored);
    Object.assign(this, restored, { base: scene, token, transmit });
    this.place = { model: modelId, sheet: trail.slice(1) };
    const count = this.pending.length;
    if (sender === this.sender) this.pending = this.pending.filter((edit) => edit.number > number);
    if (this.pending.length < count) this.keep();
    if (this.pending.length === 0) this.recentNames.clear();
    else if (isNewServer) this.flush();
    for (const { id } of [...scene.nodes, ...scene.links]) this.recentNames.add(id);
    for (const name of reserved) this.recentNames.add(name);
  }

  // Other tabs read the copy from local storage. If that fails, the server has it for this tab.
  keepCopy({ serial, piece }) {
    this.copied = serial;
    try {
      localStorage.removeItem(CLIPBOARD);
      localStorage.setItem(CLIPBOARD, JSON.stringify(piece));
    } catch {
      // Storage is full or blocked.
    }
  }

  // What was copied last in any tab. With null, the server pastes what this tab copied last.
  lastCopy() {
    if (this.pending.some((edit) => edit.steps.some(({ op }) => op === "copy"))) return null;
    try {
      return JSON.parse(localStorage.getItem(CLIPBOARD));
    } catch {
      return null;
    }
  }

  send(steps) {
    this.count += 1;
    const { selection } = this.scene([]);
    const changesModel = steps.some(({ op }) => !CHANGE_NOTHING.includes(op));
    this.pending.push({ number: this.count, ...this.place, selection, changesModel, steps });
    this.keep();
    this.flush();
  }

  keep() {
    const { sender, count, pending } = this;
    window.relcoreTab?.keepQueue({ sender, count, pending });
  }

  // Whether the edit of this number, or an earlier one, is still unacknowledged.
  awaits(number) {
    return this.pending.some((edit) => edit.number <= number);
  }

  flush() {
    const { token, sender, copied = null } = this;
    this.transmit({ token, sender, copied, edits: this.pending });
  }

  // A new name, which stays free even if a pending undo restores a deleted node or link.
  claimName(stem) {
    let number = 1;
    while (this.recentNames.has(stem + number)) number += 1;
    this.recentNames.add(stem + number);
    return stem + number;
  }

  scene(preview) {
    const placeOf = ({ model, sheet }) => JSON.stringify([model, sheet]);
    const madeHere = this.pending.filter((edit) => placeOf(edit) === placeOf(this.place));
    const steps = [...madeHere.flatMap((edit) => edit.steps), ...preview];
    return steps.reduce(
      (scene, step) => ({ ...scene, ...REPLAYS[step.op]?.(scene, step) }),
      this.base,
    );
  }
}
