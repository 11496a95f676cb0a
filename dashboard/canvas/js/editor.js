// The editor of networks: its tools, and how the keys and the pointer operate them.

import { commands } from "./commands.js";
import { EditingFrame } from "./editing_frame.js";
import { html, svg } from "./elements.js";
import {
  GRID,
  addNode,
  draggingNewNode,
  gestureFor,
  itemAt,
  moveStep,
  nodeNear,
  shiftClearOfOthers,
  shifted,
} from "./gestures.js";
import { middleOf } from "./routes.js";
import { button, group, refill } from "./toolbar.js";
import { find, rename } from "./text_entry.js";
import { PADDING } from "./viewport.js";

const TOOLS = {
  select: ["Select", "V", "Drag a node's ⊕ to connect it. Right-click for more."],
  link: ["Link", "L", "Drag from node to node. Release on empty space to add a junction there."],
  block: ["Block", "B", "Click to add a block, on a wire to insert one. Drag from a node to wire."],
  junction: ["Junction", "J", "Click to add a junction, which never fails. Drag to link nodes."],
  note: ["Note", "N", "Click where the text is to go."],
  pan: ["Pan", "H", "Drag to move the view. The right button does this with any tool."],
};
const FIRST_STEPS = [
  "Drag from the source towards the sink to draw a link that can fail.",
  "For a block diagram, press Add a block below, then In series or In parallel.",
  "Or paste a list of parts from a spreadsheet.",
];
// The editor grows until a drawing that is wrapped into rows can be shown at this scale.
const READABLE_SCALE = 0.85;
const NUDGES = { arrowleft: [-1, 0], arrowright: [1, 0], arrowup: [0, -1], arrowdown: [0, 1] };
const OTHER_SHORTCUTS = [
  ["Move the selection", "Arrows"],
  ["Select nothing, go back up, or put all back in service", "Esc"],
  ["Rename, or open a subsystem", "Double click"],
  ["Move the view", "Right drag"],
];

export class Editor extends EditingFrame {
  constructor() {
    super();
    this.previewed = [];
    // The number of the last edit that placed a node by hand.
    this.lastPlaced = 0;
    // The number of a pending Tidy. The view is fitted when the server has answered it.
    this.tidied = 0;
    // The number of a pending edit that adds something, which is then scrolled into view.
    this.added = 0;
    // Where the pointer is, or where the menu was opened.
    this.pointer = null;
    this.banner = html("div", { class: "outage", "aria-live": "polite" });
    this.toolbar.after(this.banner);
    this.addButtons();
    this.listen();
  }

  addButtons() {
    this.tools = Object.entries(TOOLS).map(([tool, [text, key, help]]) => {
      const element = button(text, () => this.choose(tool), { icon: tool, text, key, help });
      if (tool === "block" || tool === "junction") {
        const gesture = () => draggingNewNode(this, tool === "block");
        element.addEventListener("pointerdown", (event) => this.trackGesture(event, gesture));
      }
      return [tool, element];
    });
    const help = "Arrange from left to right";
    const tidy = button("Tidy", () => this.tidy(), { icon: "tidy", text: "Tidy", help });
    const tools = this.tools.map(([, element]) => element);
    this.toolbar.prepend(group("tools", tools), group("history", this.undo, this.redo, tidy));
  }

  listen() {
    const { surface } = this.viewport;
    surface.addEventListener("pointermove", (event) => this.hover(event));
    surface.addEventListener("pointerleave", () => {
      this.hideHandle();
      if (!this.element.querySelector(".menu")) this.pointer = null;
    });
    surface.addEventListener("dblclick", (event) => this.doubleClick(event));
  }

  receive(data, transmit) {
    const sheetOf = (sent) =>
      JSON.stringify([sent?.modelNumber, sent?.token, sent?.trail.slice(1)]);
    const isNewSheet = sheetOf(data) !== sheetOf(this.data);
    const wasDrawnHere = this.queue.awaits(this.lastPlaced);
    const wasWrapped = this.isWrapped();
    if (Boolean(data.scene.outage) !== Boolean(this.scene?.outage)) this.viewport.isHeld = false;
    this.data = data;
    this.queue.receive(data, transmit);
    if (isNewSheet) this.choose(data.scene.links.length > 0 || data.notice ? "select" : "link");
    else this.render();
    const [isTidied, isAdded] = [this.tidied, this.added].map((n) => n && !this.queue.awaits(n));
    const isRewrapped = !wasDrawnHere && wasWrapped !== this.isWrapped();
    if (isNewSheet || isTidied || isRewrapped) this.fitRows();
    else if (!wasDrawnHere && !this.endGesture && this.isRearranged()) this.viewport.keepInView();
    if (isAdded) {
      this.viewport.reveal(this.selectedItems().map(middleOf));
      if (this.tool === "link" && this.scene.nodes.some((node) => node.part)) this.choose("select");
      this.added = 0;
    }
    if (isTidied) this.tidied = 0;
    this.revealNewMistakes();
    this.arranged = this.arrangement();
  }

  // Loose ends are usual while drawing by hand, so the view does not move for those.
  revealNewMistakes() {
    const { mistakes } = this.viewport.drawing.layout;
    const isNew = ({ key, kind }) => kind !== "break" && this.marked?.includes(key) === false;
    const first = mistakes.find(isNew);
    if (first && !this.endGesture) this.viewport.reveal([first]);
    this.marked = mistakes.map(({ key }) => key);
  }

  isWrapped() {
    return this.viewport.drawing.layout.links.some((link) => link.returns);
  }

  fitRows() {
    const { element, drawing, legendHeight } = this.viewport;
    const { bounds } = drawing.layout;
    const scale = Math.min(READABLE_SCALE, element.clientWidth / bounds.w);
    const bars = this.element.offsetHeight - element.clientHeight;
    const height = bounds.h * scale + legendHeight + bars + 2 * PADDING;
    this.element.style.setProperty(
      "--rows-height",
      this.isWrapped() ? `${Math.ceil(height)}px` : "",
    );
    this.viewport.fit();
  }

  arrangement() {
    const { drawing, legendWidth, legendHeight } = this.viewport;
    return JSON.stringify([drawing.layout.bounds, legendWidth, legendHeight]);
  }

  isRearranged() {
    return this.arrangement() !== this.arranged;
  }

  selectedItems() {
    const { nodes, links, notes } = this.viewport.drawing.layout;
    const selectedIds = new Set(this.scene.selection);
    return [...nodes, ...links, ...notes].filter(({ id }) => selectedIds.has(id));
  }

  render() {
    this.scene = this.queue.scene(this.previewed);
    this.viewport.show(this.scene);
    const { nodes, links, notes } = this.scene;
    const isBlank = links.length + notes.length === 0 && nodes.length <= 2;
    this.element.dataset.tool = this.tool;
    for (const [tool, element] of this.tools) {
      element.setAttribute("aria-pressed", String(tool === this.tool));
    }
    this.showState(isBlank && this.tool === "link" ? FIRST_STEPS : [], TOOLS[this.tool][2]);
    this.showBanner();
  }

  // While parts are out of service, a banner gives the result, and the way back.
  showBanner() {
    const { outage } = this.scene;
    this.banner.classList.toggle("short", outage?.works === false);
    if (!outage) return refill(this.banner, []);
    const name = outage.isEmpty ? "Hide the flows" : "Put all back in service";
    const remark = "The model and its figures are unchanged.";
    refill(this.banner, [
      html("p", {}, html("b", {}, outage.text), " ", outage.isEmpty ? "" : remark),
      button(name, () => this.endOutage(), { key: "Esc" }),
    ]);
  }

  endOutage() {
    this.send({ op: "end-outage" });
  }

  send(...steps) {
    this.hideHandle();
    super.send(...steps);
  }

  // The server chooses the position of what these steps add, and the view then moves there.
  add(...steps) {
    this.send(this.placesAsShown(), ...steps);
    this.added = this.queue.count;
  }

  // Sends steps whose positions the user chose. The view does not move.
  place(...steps) {
    this.viewport.isHeld = true;
    this.lastPlaced = this.queue.count + 1;
    this.send(this.placesAsShown(), ...steps);
  }

  // A step that stores where nodes are shown, if some have given way to others. There is none
  // while the server may still be moving nodes for an earlier edit.
  placesAsShown() {
    const displaced = this.viewport.drawing.layout.nodes.filter((node) => node.isDisplaced);
    const isSettled = this.queue.pending.every(({ steps }) =>
      steps.every((s) => s.op === "select"),
    );
    return displaced.length > 0 && isSettled && moveStep(displaced);
  }

  preview(move) {
    this.previewed = [this.placesAsShown(), move].filter(Boolean);
    this.hideHandle();
    const ids = new Set(move.places.map(([id]) => id));
    this.viewport.drawing.showMoved(this.queue.scene(this.previewed), ids);
  }

  endPreview() {
    if (this.previewed.splice(0).length > 0) this.render();
  }

  choose(tool) {
    this.tool = tool;
    this.hideHandle();
    this.render();
  }

  tidy() {
    this.send({ op: "tidy" });
    this.tidied = this.queue.count;
  }

  paste() {
    const step = { op: "paste", piece: this.queue.lastCopy() };
    const at = this.pointer && this.viewport.pointAt(this.pointer);
    if (at) this.place({ ...step, at: [at.x, at.y] });
    else this.add(step);
  }

  addBlock(event) {
    addNode(this, event, true);
  }

  gesture(event) {
    return gestureFor(this, event);
  }

  hideHandle() {
    this.viewport.overlay.querySelector(".handle")?.remove();
  }

  hover(event) {
    if (!this.element.querySelector(".menu")) this.pointer = event;
    if (this.endGesture || this.tool !== "select" || event.target.closest(".handle")) return;
    const node = (this.hovered = nodeNear(this, event));
    this.hideHandle();
    if (!node) return;
    const size = 1 / this.viewport.view.scale;
    const x = node.x + node.w / 2 + (node.round ? 14 : 7) * size;
    const handle = { class: "handle", transform: `translate(${x} ${node.y}) scale(${size})` };
    const plus = svg("path", { d: "M-4 0h8M0-4v8" });
    this.viewport.overlay.append(svg("g", handle, svg("circle", { r: 8 }), plus));
  }

  doubleClick(event) {
    if (event.target.closest(".handle")) return;
    const item = itemAt(this, event);
    if (item?.subsystem) this.send({ op: "open", id: item.id });
    else if (item && (this.tool === "select" || item.part)) rename(this, item);
    else if (this.tool === "select") this.addBlock(event);
  }

  commands() {
    return commands(this);
  }

  find() {
    find(this);
  }

  otherShortcuts() {
    const tools = Object.values(TOOLS).map(([name, key]) => [`${name} tool`, key]);
    return [...OTHER_SHORTCUTS, ...tools];
  }

  nudge([dx, dy]) {
    const movable = this.selectedItems().filter((item) => !item.route);
    const items = shifted(movable, { x: dx * GRID, y: dy * GRID });
    const { x, y } = shiftClearOfOthers(this, items);
    // The selection stops at a node that is in its way.
    if (items.length > 0 && x === 0 && y === 0) this.place(moveStep(items));
  }

  escape() {
    const depth = this.data.trail.length - 2;
    if (this.endGesture) super.escape();
    else if (this.scene.selection.length > 0 || this.data.problem) this.select([]);
    else if (depth >= 0) this.send({ op: "back", depth });
    else if (this.scene.outage) this.endOutage();
    else super.escape();
  }

  shortcuts() {
    const tools = Object.entries(TOOLS).map(([tool, [, key]]) => [key, () => this.choose(tool)]);
    const nudges = Object.entries(NUDGES).map(([key, direction]) => [
      key,
      () => this.nudge(direction),
    ]);
    const editorKeys = [...tools, ...nudges].map(([key, run]) => [key.toLowerCase(), run]);
    return { ...super.shortcuts(), ...Object.fromEntries(editorKeys) };
  }
}
