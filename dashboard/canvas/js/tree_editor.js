// The editor of fault trees, with its pointer gestures. gestures.js describes a gesture.

import { EditingFrame } from "./editing_frame.js";
import { svg } from "./elements.js";
import { addsToSelection, isOver } from "./gestures.js";
import { openFinder, typeAt } from "./popups.js";
import { overlaps } from "./shapes.js";
import { button, corner, group } from "./toolbar.js";
import { toolbarCommands, treeCommands } from "./tree_commands.js";
import { STEM, SYMBOL_HEIGHT } from "./tree_layout.js";
import { TreeView } from "./tree_view.js";

const ADVICE = "Select a gate to add to it. Drag an input to another gate. Right-click for more.";
const TREE_SHORTCUTS = [
  ["Go up, down and along", "Arrows"],
  ["Repeat it under another gate", "Ctrl+drag"],
  ["Change the words in a box", "Double click"],
  ["Move the view", "Drag the background"],
];

function dashedOutline({ x, y, w, h }, grow) {
  const [width, height] = [w + 2 * grow, h + 2 * grow];
  return svg("rect", { class: "band", x: x - width / 2, y: y - height / 2, width, height, rx: 6 });
}

// Dragging an input. Dropped on a gate, it becomes that gate's last input. Dropped on an event, it
// is inserted at that event's position. With Ctrl, Alt or Shift held, it is repeated, not moved.
function draggingInput({ viewport, tree }, grabbed, send) {
  const targetAt = (event) => {
    const point = { ...viewport.pointAt(event), w: 0, h: 0 };
    const tail = STEM + SYMBOL_HEIGHT;
    const isHit = ({ x, y, w, h }) => overlaps({ x, y: y + tail / 2, w, h: h + tail }, point, 6);
    const place = isOver(viewport, event) ? tree.places.find(isHit) : undefined;
    return place?.key !== grabbed.key && (place?.inputs || place?.parent) ? place : undefined;
  };
  return {
    drag(event) {
      const target = targetAt(event);
      const gate = target && (target.inputs ? target : tree.placeOf(target.parent));
      const ghost = dashedOutline({ ...grabbed, ...viewport.pointAt(event) }, -6);
      viewport.overlay.replaceChildren(ghost, ...(gate ? [dashedOutline(gate, 6)] : []));
    },
    drop(event) {
      const target = targetAt(event);
      if (!target) return;
      const where = target.inputs ? { to: target.id } : { to: target.parent, place: target.index };
      // The root of a branch has no parent from which it could be removed.
      const stays = addsToSelection(event) || event.altKey || grabbed.parent === undefined;
      send({
        op: stays ? "input" : "move-input",
        id: grabbed.id,
        parent: grabbed.parent,
        ...where,
      });
    },
    end: () => viewport.overlay.replaceChildren(),
  };
}

function treeGesture(editor, start) {
  const { tree, viewport } = editor;
  const place = tree.placeAt(start);
  const pick = (others) => {
    tree.key = place?.key;
    if (!place) editor.select(others);
    else if (others.includes(place.id)) editor.select(others.filter((id) => id !== place.id));
    else editor.select([...others, place.id]);
  };
  if (start.button === 2) {
    const click = () => {
      if (editor.scene.selection.includes(place?.id)) tree.key = place.key;
      else pick([]);
      editor.openMenu(start);
    };
    return { click, ...viewport.panning(start) };
  }
  if (start.button !== 0) return viewport.panning(start);
  const click = (event) => pick(addsToSelection(event) ? editor.scene.selection : []);
  const dragging = place
    ? draggingInput(editor, place, (step) => editor.attach(step))
    : viewport.panning(start);
  return tree.folding(start) || { click, ...dragging };
}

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
      group("folds", fold, button("Reset the folding", back, { icon: "fold", key: "Shift+U" })),
    );
    this.viewport.surface.addEventListener("dblclick", (event) => {
      const place = !event.target.closest(".fold, .symbol") && this.tree.placeAt(event);
      if (place) this.type(place.label ? "label" : "id", place);
    });
  }

  // The place where the first selected gate or event is drawn.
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
      if (!this.endGesture) this.tree.reveal(selection[0]);
    }
    this.showState([], ADVICE);
  }

  commands() {
    return treeCommands(this);
  }

  gesture(event) {
    return treeGesture(this, event);
  }

  // Edits the selection. A repeated event is edited under the gate where it was clicked.
  change(...steps) {
    const isOne = this.scene.selection.length === 1 || steps[0].op === "above";
    this.send(
      ...steps.map((step) => ({ ...step, parent: isOne ? this.place?.parent : undefined })),
    );
  }

  attach(step) {
    this.tree.folded.delete(step.to);
    this.send(step, { op: "select", ids: [step.id] });
  }

  // Lets the user pick one of `nodes` by its name or label, and calls `onPick` with its id.
  pickAmong(nodes, prompt, onPick) {
    const items = nodes.map(({ id, label, part }) => {
      return { id, part, name: label ? `${id}: ${label}` : id };
    });
    openFinder(this.element, corner(this.finder), items, ({ id }) => onPick(id), prompt);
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
    this.pickAmong(others, `Add to ${to}`, (id) => this.attach({ op: "input", id, to }));
  }

  moveTo() {
    if (!this.place) return;
    const { id, parent } = this.place;
    const gates = this.scene.nodes.filter((node) => node.inputs && ![id, parent].includes(node.id));
    const op = parent === undefined ? "input" : "move-input";
    this.pickAmong(gates, `Move ${id} under`, (to) => this.attach({ op, id, parent, to }));
  }

  // Opens a field for a new "id" or "label".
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

  // Moves the selection to the gate above, to the first input, or to a neighbouring input.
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
    if (!this.endGesture && (this.scene.selection.length > 0 || this.data.problem)) this.select([]);
    else super.escape();
  }

  shortcuts() {
    const shortcuts = super.shortcuts();
    return {
      ...shortcuts,
      " ": shortcuts.space,
      arrowleft: () => this.walk(-1, 0),
      arrowright: () => this.walk(1, 0),
      arrowup: () => this.walk(0, -1),
      arrowdown: () => this.walk(0, 1),
    };
  }
}
