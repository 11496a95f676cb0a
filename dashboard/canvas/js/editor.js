// The editable canvas: tools, keys, and the status line.

import { selectionButtons } from "./actions.js";
import { html, svg } from "./elements.js";
import { Frame } from "./frame.js";
import { GRID, addNode, gestureFor, itemAt, nodeNear } from "./gestures.js";
import { EditQueue } from "./edit_queue.js";
import { button, group } from "./toolbar.js";

const TOOLS = {
  select: ["Select", "V", "Click to select, drag to move. Drag a node's ⊕ to connect it."],
  link: ["Link", "L", "Drag from node to node. Let go on empty space to add a junction there."],
  block: [
    "Block",
    "B",
    "Click to add a block, on a wire to insert one. Drag from node to node to wire them.",
  ],
  junction: [
    "Junction",
    "J",
    "Click to add a junction, which never fails. Drag from node to node to link them.",
  ],
  pan: ["Pan", "H", "Drag to move the view. The right button does this with any tool."],
};
const FIRST_STEPS = [
  "Drag from the source towards the sink to draw a link that can fail.",
  "Let go on empty space to add a junction. For a block diagram, choose Block.",
];
const NUDGES = { arrowleft: [-1, 0], arrowright: [1, 0], arrowup: [0, -1], arrowdown: [0, 1] };

// Leaves room around a small drawing to add to it.
const EDITING_FIT = 1.25;

export class Editor extends Frame {
  constructor() {
    super(EDITING_FIT);
    // The queue outlives the editor, which is rebuilt when a lost connection brings a new session.
    this.queue = window.relcoreEditQueue ??= new EditQueue();
    this.queue.token = null;
    this.previewed = [];
    // The number of the last edit that placed a node, and of a Tidy after which to fit the view.
    this.lastPlaced = this.tidied = 0;
    this.tools = Object.entries(TOOLS).map(([tool, [text, key, help]]) => [
      tool,
      button(text, () => this.choose(tool), { icon: tool, text, key, help }),
    ]);
    this.undo = button("Undo", () => this.send({ op: "undo" }), { icon: "undo", key: "Ctrl+Z" });
    this.redo = button("Redo", () => this.send({ op: "redo" }), { icon: "redo", key: "Ctrl+Y" });
    const help = "Arrange from left to right";
    const tidy = button("Tidy", () => this.tidy(), { icon: "tidy", text: "Tidy", help });
    this.toolbar.prepend(
      group(
        "tools",
        this.tools.map(([, element]) => element),
      ),
      group("history", this.undo, this.redo, tidy),
    );
    this.status = html("div", { class: "status", role: "status" });
    this.actions = group("actions");
    this.welcome = html("div", { class: "welcome" });
    this.viewport.element.append(this.welcome);
    this.element.append(html("div", { class: "bar foot" }, this.status, this.actions));
    this.viewport.surface.addEventListener("pointermove", (event) => this.hover(event));
    this.viewport.surface.addEventListener("pointerleave", () => this.hideHandle());
    this.viewport.surface.addEventListener("dblclick", (event) => this.doubleClick(event));
  }

  receive(data, transmit) {
    const isNewModel =
      data.modelNumber !== this.data?.modelNumber || data.token !== this.data?.token;
    const wasDrawnHere = this.queue.awaits(this.lastPlaced);
    this.data = data;
    this.queue.receive(data, transmit);
    if (isNewModel) this.choose(data.scene.links.length > 0 || data.notice ? "select" : "link");
    else this.render();
    const isTidied = this.tidied && !this.queue.awaits(this.tidied);
    if (isNewModel || isTidied) this.viewport.fit();
    else if (!wasDrawnHere && !this.abandon && this.isRearranged()) this.viewport.keepInView();
    if (isTidied) this.tidied = 0;
    this.arranged = this.arrangement();
  }

  arrangement() {
    return JSON.stringify([this.viewport.drawing.plan.bounds, this.viewport.keyHeight]);
  }

  isRearranged() {
    return this.arrangement() !== this.arranged;
  }

  render() {
    this.scene = this.queue.scene(this.previewed);
    this.viewport.show(this.scene);
    const { problem, hint, notice, canUndo, canRedo } = this.data;
    const isWaiting = this.queue.pending.length > 0;
    const isBlank = this.scene.links.length === 0 && this.scene.nodes.length <= 2;
    Object.assign(this.element.dataset, { tool: this.tool, waiting: isWaiting, drawn: !notice });
    for (const [tool, element] of this.tools) {
      element.setAttribute("aria-pressed", String(tool === this.tool));
    }
    this.undo.disabled = !canUndo && !isWaiting;
    this.redo.disabled = !canRedo && !isWaiting;
    const lines = notice ? [notice] : isBlank && this.tool === "link" ? FIRST_STEPS : [];
    this.welcome.replaceChildren(...lines.map((line) => html("p", {}, line)));
    const help = notice || problem || lines.length > 0 ? "" : TOOLS[this.tool][2];
    const message = html("span", { class: problem ? "problem" : "hint" }, problem || hint);
    this.status.replaceChildren(message, " ", help);
    this.status.title = this.status.textContent;
    this.showActions();
  }

  // Buttons that stay the same are kept, or a reply from the server could swallow a click on one.
  showActions() {
    const buttons = selectionButtons(this.scene, (step) => this.send(step));
    const signature = JSON.stringify([this.scene.selection, buttons.map((b) => b.outerHTML)]);
    if (signature !== this.actionsShown) this.actions.replaceChildren(...buttons);
    this.actionsShown = signature;
  }

  send(...steps) {
    this.hideHandle();
    this.queue.send(steps.filter(Boolean));
    this.render();
  }

  // The view holds still under edits made by hand.
  place(...steps) {
    this.viewport.isHeld = true;
    this.lastPlaced = this.queue.count + 1;
    this.send(...steps);
  }

  draw(...steps) {
    this.place(...steps, { op: "select", ids: [] });
  }

  preview(move) {
    this.previewed = [move];
    this.hideHandle();
    const ids = new Set(move.places.map(([id]) => id));
    this.viewport.drawing.showMoved(this.queue.scene(this.previewed), ids);
  }

  endPreview() {
    if (this.previewed.splice(0).length > 0) this.render();
  }

  select(ids) {
    if (JSON.stringify(ids) !== JSON.stringify(this.scene.selection))
      this.send({ op: "select", ids });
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

  gesture(event) {
    return gestureFor(this, event);
  }

  hideHandle() {
    this.viewport.overlay.querySelector(".handle")?.remove();
  }

  hover(event) {
    if (this.abandon || this.tool !== "select" || event.target.closest(".handle")) return;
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
    if (this.tool !== "select" || event.target.closest(".handle")) return;
    const item = itemAt(this, event);
    if (item) this.rename(item, event);
    else addNode(this, event, true);
  }

  rename({ id }, event) {
    const { left, top } = this.viewport.element.getBoundingClientRect();
    const input = html("input", { value: id, "aria-label": "New name" });
    input.style.left = `${Math.max(event.clientX - left - 70, 0)}px`;
    input.style.top = `${Math.max(event.clientY - top - 14, 0)}px`;
    input.addEventListener("keydown", ({ key, isComposing }) => {
      if (key === "Escape") input.value = id;
      if (!isComposing && (key === "Escape" || key === "Enter")) this.element.focus();
    });
    input.addEventListener("blur", () => {
      const name = input.value.trim();
      if (name !== id.trim()) this.send({ op: "rename", id, name }, { op: "select", ids: [name] });
      input.remove();
    });
    this.viewport.element.append(input);
    input.focus();
    input.select();
  }

  nudge([dx, dy]) {
    const nodes = this.scene.nodes.filter(({ id }) => this.scene.selection.includes(id));
    const places = nodes.map(({ id, x, y }) => [id, x + dx * GRID, y + dy * GRID]);
    if (places.length > 0) this.place({ op: "move", places });
  }

  escape() {
    if (this.abandon || this.scene.selection.length === 0) super.escape();
    else this.select([]);
  }

  shortcuts() {
    const { nodes, links, selection } = this.scene;
    const remove = () => selection.length > 0 && this.send({ op: "delete", ids: selection });
    return {
      ...super.shortcuts(),
      ...Object.fromEntries([
        ...Object.entries(TOOLS).map(([tool, [, key]]) => [
          key.toLowerCase(),
          () => this.choose(tool),
        ]),
        ...Object.entries(NUDGES).map(([key, way]) => [key, () => this.nudge(way)]),
      ]),
      delete: remove,
      backspace: remove,
      "ctrl+a": () => this.select([...nodes, ...links].map(({ id }) => id)),
      "ctrl+z": (event) => this.send({ op: event.shiftKey ? "redo" : "undo" }),
      "ctrl+y": () => this.send({ op: "redo" }),
    };
  }
}
