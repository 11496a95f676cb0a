// What the editors of networks and of fault trees share: the queue of edits, undo, the status line,
// the height, and the keys, buttons and menu that follow from their commands.
//
// An editor has `commands()`, `otherShortcuts()`, `find()` and `render()`.

import { dropSecondClick } from "./double_clicks.js";
import { EditQueue } from "./edit_queue.js";
import { html } from "./elements.js";
import { Frame } from "./frame.js";
import { openMenu, openShortcuts } from "./popups.js";
import { button, corner, group, refill } from "./toolbar.js";

const COMMON_SHORTCUTS = [
  ["Undo, redo", "Ctrl+Z, Ctrl+Y"],
  ["Add to the selection", "Shift+click"],
  ["Zoom, fit", "Wheel, +, -, F"],
  ["Taller", "T"],
  ["To the panel and back", "F6"],
];
// These work before the drawing has been clicked, unless a field has the focus.
const PAGE_KEYS = ["z", "y", "v"];

// The largest scale at which a drawing is fitted. It leaves room to add to a small drawing.
const EDITING_FIT = 1.25;

const TALLEST = 4000;
const SHORTEST = 180;

// Changes the editor's height, by a drag of its lower edge or with a button. The stylesheet limits
// the height so that the numbers above the editor stay in the window.
class Height {
  constructor(frame) {
    this.frame = frame;
    const help = "Fill the window's height, keeping the numbers and the panel in view";
    this.button = button("Taller", () => this.toggle(), { icon: "taller", key: "T", help });
    this.grip = html("div", { class: "grip", title: "Drag to change the height" });
    this.grip.addEventListener("pointerdown", (start) => {
      const height = frame.element.offsetHeight;
      const drag = ({ clientY }) => this.set(Math.max(height + clientY - start.clientY, SHORTEST));
      frame.trackGesture(start, () => ({ drag }));
    });
    this.grip.addEventListener("dblclick", () => this.toggle());
    this.set(window.relcoreCanvasHeight);
  }

  toggle() {
    this.set(window.relcoreCanvasHeight ? undefined : TALLEST);
  }

  // The height is stored on `window`, so that it survives a visit to another page.
  set(pixels) {
    window.relcoreCanvasHeight = pixels;
    this.frame.element.style.setProperty("--chosen-height", pixels ? `${pixels}px` : "");
    this.button.setAttribute("aria-pressed", String(Boolean(pixels)));
    this.frame.viewport.isHeld = false;
  }
}

// The buttons for the selection. A button may stay while the scene changes, so it looks up its
// command when it is pressed.
function showActions(editor) {
  const named = (name) => () =>
    editor
      .commands()
      .flat()
      .find((command) => command.name === name)
      .run();
  const buttons = editor
    .commands()
    .flat()
    .filter(({ when, quick }) => when && quick)
    .sort((a, b) => (a.name === "Delete") - (b.name === "Delete"))
    .map(({ name, help, keys, pressed }) =>
      button(name, named(name), { help, key: keys?.[0], pressed }),
    );
  const more = button("More", () => editor.openMenu(corner(more)), {
    help: "The menu of a right click",
  });
  refill(editor.actions, editor.scene.selection.length > 0 ? [...buttons, more] : buttons);
}

// The path of opened subsystems, with a button for each level.
function showTrail(editor) {
  const steps = editor.data.trail.map((name, depth) =>
    button(name, () => editor.send({ op: "back", depth }), { help: `Back to ${name}` }),
  );
  steps.at(-1).disabled = true;
  refill(editor.trail, steps.length > 1 ? steps : []);
}

export class EditingFrame extends Frame {
  constructor() {
    super(EDITING_FIT);
    // The queue outlives the editor, which is rebuilt when a lost connection brings a new session.
    this.queue = window.relcoreEditQueue ??= new EditQueue();
    this.queue.token = null;
    this.height = new Height(this);
    const historyButton = (name, op, key) =>
      button(name, () => this.send({ op }), { icon: op, key, repeats: true });
    this.undo = historyButton("Undo", "undo", "Ctrl+Z");
    this.redo = historyButton("Redo", "redo", "Ctrl+Y");
    this.finder = button("Find a part", () => this.find(), { icon: "find", key: "Ctrl+F" });
    this.enlarger.before(this.height.button);
    this.enlarger.parentElement.prepend(this.finder);
    this.enlarger.parentElement.append(
      button("Shortcuts", () => this.listShortcuts(), { icon: "keys", key: "?" }),
    );
    this.status = html("div", { class: "status", role: "status" });
    this.actions = group("actions");
    this.trail = html("nav", { class: "trail", "aria-label": "Subsystems opened" });
    this.welcome = html("div", { class: "welcome" });
    this.viewport.element.append(this.welcome);
    const foot = html("div", { class: "bar foot" }, this.trail, this.status, this.actions);
    this.element.append(foot, this.height.grip);
    this.listenOnPage();
  }

  listenOnPage() {
    const onPage = (event) => {
      const isCanvasKey =
        (event.ctrlKey || event.metaKey) && PAGE_KEYS.includes(event.key.toLowerCase());
      if (!this.element.isConnected) document.removeEventListener("keydown", onPage);
      else if (isCanvasKey && event.target.matches("body, section, button")) {
        this.element.focus({ preventScroll: true });
        this.keyDown(event);
      }
    };
    document.addEventListener("keydown", onPage);
    // The buttons around the editor change the model too.
    const onClick = (event) => {
      if (this.element.isConnected) dropSecondClick(event);
      else document.removeEventListener("click", onClick, true);
    };
    document.addEventListener("click", onClick, true);
  }

  // Updates the buttons and the status line. `firstSteps` go over the drawing, `advice` under it.
  showState(firstSteps, advice) {
    const { problem, hint, notice, undo, redo, outcome } = this.data;
    const isWaiting = this.queue.pending.length > 0;
    Object.assign(this.element.dataset, { waiting: isWaiting, drawn: !notice });
    this.undo.disabled = !undo && !isWaiting;
    this.redo.disabled = !redo && !isWaiting;
    this.undo.title = `${undo || "Undo"} (Ctrl+Z)`;
    this.redo.title = `${redo || "Redo"} (Ctrl+Y)`;
    const lines = notice ? [notice] : firstSteps;
    this.welcome.replaceChildren(...lines.map((line) => html("p", {}, line)));
    const mistake = this.scene.mistakes?.[0]?.text;
    const isQuiet = problem || mistake || lines.length > 0 || this.scene.selection.length > 0;
    const words = problem || [hint, mistake].filter(Boolean).join(" ");
    const message = html("span", { class: problem ? "problem" : "hint" }, words);
    this.status.replaceChildren(message, " ", isQuiet ? "" : advice);
    if (outcome && !problem) this.status.append(html("span", { class: "outcome" }, outcome));
    this.status.title = this.status.textContent;
    showActions(this);
    showTrail(this);
  }

  send(...steps) {
    this.queue.send(steps.filter(Boolean));
    this.render();
  }

  // A pending edit may select what it adds, so an unchanged selection is then sent too.
  select(ids) {
    const isSame = JSON.stringify(ids) === JSON.stringify(this.scene.selection);
    const mayChange = this.queue.pending.some(({ steps }) => steps.at(-1).op !== "select");
    const hasMessage = this.data.problem || this.data.outcome;
    if (!isSame || mayChange || hasMessage) this.send({ op: "select", ids });
  }

  openMenu(place) {
    openMenu(this.element, place, this.commands());
  }

  listShortcuts() {
    const keyed = this.commands()
      .flat()
      .filter((command) => command.keys);
    openShortcuts(this.element, corner(this.toolbar.querySelector("button")), [
      ...keyed.map(({ name, keys }) => [name, keys.join(", ")]),
      ...COMMON_SHORTCUTS,
      ...this.otherShortcuts(),
    ]);
  }

  shortcuts() {
    const keyed = this.commands()
      .flat()
      .flatMap(({ keys = [], run }) => keys.map((key) => [key.toLowerCase(), run]));
    const redo = () => this.send({ op: "redo" });
    return {
      ...super.shortcuts(),
      ...Object.fromEntries(keyed),
      t: () => this.height.toggle(),
      "ctrl+z": () => this.send({ op: "undo" }),
      "ctrl+shift+z": redo,
      "ctrl+y": redo,
    };
  }
}
