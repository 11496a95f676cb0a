// The canvas on which a fault tree is changed.

import { EditingFrame } from "./editing_frame.js";
import { openFinder, typeAt } from "./popups.js";
import { button, corner, group } from "./toolbar.js";
import { toolbarCommands, treeCommands } from "./tree_commands.js";
import { treeGesture } from "./tree_gestures.js";
import { TreeView } from "./tree_view.js";

const ADVICE = "Select a gate to add to it. Drag an input to another gate. Right-click for more.";
const TREE_SHORTCUTS = [
  ["Go up, down and along", "Arrows"],
  ["Repeat it under another gate", "Ctrl+drag"],
  ["Change the words in a box", "Double click"],
  ["Move the view", "Drag the paper"],
];

export class TreeEditor extends EditingFrame {
  constructor() {
    super();
    this.tree = new TreeView(this.viewport);
    this.element.dataset.tool = "tree";
    const adders = toolbarCommands(this).map(({ name, run, text, symbol, keys, help }) =>
      button(name, run, { icon: symbol, text, key: keys[0], help }),
    );
    const fold = button("Unfold all", () => this.tree.unfoldAll(), { icon: "unfold", key: "U" });
    const back = () => this.tree.foldAsAtFirst();
    this.toolbar.prepend(
      group("tools adders", adders),
      group("history", this.undo, this.redo),
      group("folds", fold, button("Fold as at first", back, { icon: "fold", key: "Shift+U" })),
    );
    this.viewport.surface.addEventListener("dblclick", (event) => {
      const place = !event.target.closest(".fold, .symbol") && this.tree.placeAt(event);
      if (place) this.type(place.label ? "label" : "id", place);
    });
  }

  // Where the first of the selection is drawn.
  get place() {
    return this.tree.placeOf(this.scene.selection[0]);
  }

  receive(data, transmit) {
    const modelOf = (sent) => JSON.stringify([sent?.modelNumber, sent?.token]);
    const isNewModel = modelOf(data) !== modelOf(this.data);
    this.data = data;
    this.queue.receive(data, transmit);
    this.render(isNewModel);
  }

  render(isNewModel = false) {
    const earlier = this.scene?.selection[0];
    // This sets the frame's height, which must be known before the tree is fitted to it.
    this.element.dataset.drawn = !this.data.notice;
    this.scene = this.tree.show(this.queue.scene([]), isNewModel);
    const { selection } = this.scene;
    if (selection.length === 1 && selection[0] !== earlier) {
      // What was just clicked stays under the pointer, even at the edge.
      if (!this.abandon) this.tree.reveal(selection[0]);
    }
    this.showState([], ADVICE);
  }

  commands() {
    return treeCommands(this);
  }

  gesture(event) {
    return treeGesture(this, event);
  }

  // An edit of the selection, in the place where it was clicked.
  change(step) {
    const isOne = this.scene.selection.length === 1 || step.op === "above";
    this.send({ ...step, parent: isOne ? this.place?.parent : undefined });
  }

  hang(step) {
    this.tree.folded.delete(step.to);
    this.send(step, { op: "select", ids: [step.id] });
  }

  // `chosen` is called with the id of the one of `nodes` that is picked by its name or label.
  pickAmong(nodes, prompt, chosen) {
    const items = nodes.map(({ id, label, part }) => {
      return { id, part, name: label ? `${id}: ${label}` : id };
    });
    openFinder(this.element, corner(this.finder), items, ({ id }) => chosen(id), prompt);
  }

  find() {
    this.pickAmong(this.scene.nodes, undefined, (id) => {
      this.select([id]);
      this.tree.reveal(id);
      this.viewport.zoomTo(this.tree.placeOf(id));
    });
  }

  addExisting() {
    const { place, scene } = this;
    const to = (place?.inputs ? place.id : place?.parent) ?? scene.top;
    const { inputs } = scene.nodes.find(({ id }) => id === to);
    const others = scene.nodes.filter(({ id }) => ![to, scene.top, ...inputs].includes(id));
    this.pickAmong(others, `Add to ${to}`, (id) => this.hang({ op: "input", id, to }));
  }

  moveTo() {
    if (!this.place) return;
    const { id, parent } = this.place;
    const gates = this.scene.nodes.filter((node) => node.inputs && ![id, parent].includes(node.id));
    const op = parent === undefined ? "input" : "hang";
    this.pickAmong(gates, `Move ${id} under`, (to) => this.hang({ op, id, parent, to }));
  }

  // Types a new "id" or "label".
  type(field, place = this.place) {
    if (!place) return;
    const { id } = place;
    const label = field === "id" ? "New name" : "New label";
    typeAt(this.viewport, place, { tag: "input", label, value: place[field] ?? "" }, (text) => {
      if (field === "label") return this.send({ op: "label", id, text });
      if (this.tree.folded.has(id)) this.tree.folded.add(text);
      this.send({ op: "rename", id, name: text }, { op: "select", ids: [text] });
    });
  }

  // To the gate above, the first input, or the next input of the same gate.
  walk(across, down) {
    const { place, tree } = this;
    if (place?.isFolded && down > 0) tree.toggle(place);
    const inputOf = (gate, at) => tree.places.find((p) => p.parent === gate && p.index === at);
    let next = tree.places[0];
    if (place && down > 0) next = inputOf(place.id, 0);
    else if (place && down < 0) next = tree.places.find((p) => p.id === place.parent && p.isOpen);
    else if (place) next = inputOf(place.parent, place.index + across);
    if (!next) return;
    tree.key = next.key;
    this.select([next.id]);
  }

  otherShortcuts() {
    return TREE_SHORTCUTS;
  }

  escape() {
    if (!this.abandon && (this.scene.selection.length > 0 || this.data.problem)) this.select([]);
    else super.escape();
  }

  shortcuts() {
    const known = super.shortcuts();
    return {
      ...known,
      " ": known.space,
      arrowleft: () => this.walk(-1, 0),
      arrowright: () => this.walk(1, 0),
      arrowup: () => this.walk(0, -1),
      arrowdown: () => this.walk(0, 1),
    };
  }
}
