// The keyboard in the panel beside the canvas.
//
// The server draws the panel's fields, so a quick typist can be ahead of them: the shape of a
// Weibull life is typed before its field exists. After an action that can change the fields, keys
// are therefore held until the server has answered, and are then replayed in order.

import { showProblems } from "./problems.js";

const ELEMENT = ".stElementContainer";
const CONTROLS = "input, textarea, button, summary";
const TEXT = 'input[type="text"], textarea';
const HELP = '[data-testid="stTooltipIcon"] button[aria-label^="Help"]';
const OPTION = '[role="option"]';
const EVENTS = ["keydown", "paste", "input", "focusin", "pointerdown", "pointerup", "click"];
const RESHAPING_TEXT = '[class*="-reshapes-"] input';
const DISTRIBUTION = '[class*="-form-"] [role="combobox"]';
const ADD_MENU = '[class*="st-key-part-add-"]';
const INSPECTOR = ".st-key-inspector";
const RUNNING = '[data-test-script-state="running"]';
const NAMED_KEYS = /^(Tab|Enter|Backspace|Delete|ArrowUp|ArrowDown|F6)$/;
// After this long without an answer, a click discards the held keys.
const PATIENCE_MS = 3000;
const RETRY_MS = 50;

const panel = () => document.querySelector(".st-key-panel-keyboard")?.closest(".stColumn");
const canvas = () =>
  [...document.querySelectorAll(".st-key-canvas *")]
    .find((element) => element.shadowRoot)
    ?.shadowRoot.querySelector(".frame");
const isInPanel = (element) => Boolean(panel()?.contains(element));
const isOpenList = (element) => element.matches('[role="combobox"][aria-expanded="true"]');
const nameOf = (control) => control.getAttribute("aria-label") ?? control.textContent;
const nextFrame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));

// The stops of the Tab key. The help icons are left out, and F1 leads to them. A section's buttons
// follow all its fields, so that the same keys lead from field to field whichever buttons it has.
function controls() {
  const stops = [...(panel()?.querySelectorAll(CONTROLS) ?? [])].filter(
    (control) =>
      control.tabIndex >= 0 &&
      !control.disabled &&
      !control.matches(HELP) &&
      !control.closest("[inert]") &&
      control.checkVisibility(),
  );
  const groups = Map.groupBy(stops, (control) => control.closest("details") ?? control);
  const isButton = (control) => control.matches("button");
  return [...groups.values()].flatMap((group) => group.sort((a, b) => isButton(a) - isButton(b)));
}

function neighbour(control, step) {
  const all = controls();
  return all.includes(control) ? all[all.indexOf(control) + step] : undefined;
}

function focus(control) {
  control?.focus();
  if (control?.matches('input[type="text"]')) control.select();
}

// A control in a form that outlasts its element, which the server may replace.
class Place {
  constructor(control) {
    const all = controls();
    Object.assign(this, { control, name: nameOf(control), index: all.indexOf(control) });
  }

  find() {
    const all = controls();
    if (all.includes(this.control)) return this.control;
    const distance = (control) => Math.abs(all.indexOf(control) - this.index);
    const alike = all.filter((control) => nameOf(control) === this.name);
    return (alike.length > 0 ? alike : all).sort((a, b) => distance(a) - distance(b))[0];
  }
}

class Keyboard {
  constructor() {
    this.held = [];
    // The number of the request whose answer is awaited, or null.
    this.awaited = null;
    this.isReplaying = false;
    // The control that has the focus, and whether its text is not yet sent.
    this.place = null;
    this.isDirty = false;
    this.problems = {};
    // The controls that there were when the Add menu was used, or null.
    this.beforeAdding = null;
    for (const type of EVENTS) window.addEventListener(type, (event) => this[type](event), true);
    this.observer = new MutationObserver(() => this.panelChanged());
  }

  receive({ data, setStateValue }) {
    this.send = setStateValue;
    if (panel() && this.observed !== panel()) {
      this.observed = panel();
      this.observer.disconnect();
      this.observer.observe(this.observed, { childList: true, subtree: true });
      this.stopHolding();
    }
    if (this.selection !== data.selection) panel()?.querySelector(INSPECTOR)?.scrollTo(0, 0);
    this.selection = data.selection;
    this.problems = data.problems;
    this.panelChanged();
    if (this.awaited !== null && data.answered === this.awaited) this.replay();
  }

  // Streamlit sends this request together with the action's own, in one message.
  awaitAnswer() {
    this.awaited = Math.random();
    this.awaitedSince = performance.now();
    const isAdding = this.place?.control.closest(ADD_MENU) && isOpenList(this.place.control);
    this.beforeAdding = isAdding ? new Set(controls()) : null;
    this.send("asked", this.awaited);
  }

  stopHolding() {
    [this.held, this.awaited] = [[], null];
  }

  // A button that leads to another page is never answered, because the panel is gone.
  get isHolding() {
    return Boolean(panel()) && (this.awaited !== null || this.isReplaying);
  }

  keydown(event) {
    const { key, shiftKey, target } = event;
    if (!panel()) return;
    const isOurs = isInPanel(target) || (target === document.body && this.place);
    if (!event.isTrusted || event.isComposing || event.altKey) return;
    if (!isOurs && key !== "F6" && this.held.length === 0) return;
    const command = event.ctrlKey || event.metaKey ? key.toLowerCase() : "";
    const stroke = { key, shiftKey, command };
    const canBeHeld = command ? "azy".includes(command) : key.length === 1 || NAMED_KEYS.test(key);
    if (key === "Escape") this.stopHolding();
    // The panel may be about to show another selection.
    if (canBeHeld && !this.isHolding && canvas()?.dataset.waiting === "true") this.awaitAnswer();
    if (canBeHeld && this.isHolding) this.held.push(stroke);
    else if (!this.handle(stroke, target)) return;
    event.preventDefault();
    event.stopPropagation();
  }

  // Does what a key needs beyond the browser's own action. Returns whether it replaces that action.
  handle({ key, shiftKey, command }, target) {
    if (key === "F6") {
      if (isInPanel(target)) this.commit(target);
      focus(isInPanel(target) ? canvas() : controls()[0]);
    } else if (key === "F1") {
      target.closest(ELEMENT)?.querySelector(HELP)?.focus();
    } else if ((command === "z" || command === "y") && !this.isDirty) {
      const undo = { key: command, ctrlKey: true, shiftKey, cancelable: true };
      canvas()?.dispatchEvent(new KeyboardEvent("keydown", undo));
    } else if (key === "Tab") {
      return this.tab(target, shiftKey);
    } else {
      if (key === "Enter" && target.matches("input")) this.commit(target);
      // No distribution begins with a digit, so a number typed there is its first parameter.
      const startsNumber = /^[0-9.]$/.test(key) && !command && !this.isDirty;
      if (startsNumber && target.matches(DISTRIBUTION)) focus(neighbour(target, 1));
      return false;
    }
    return true;
  }

  // Called just before a field's text or choice is sent. Returns whether the panel may change.
  commit(control) {
    const reshapes = isOpenList(control) || (this.isDirty && control.matches(RESHAPING_TEXT));
    if (reshapes) this.awaitAnswer();
    this.isDirty = false;
    return reshapes;
  }

  tab(from, shiftKey) {
    if (this.commit(from)) {
      press(from, "Enter");
      this.held.unshift({ key: "Tab", shiftKey });
      return true;
    }
    const next = neighbour(from, shiftKey ? -1 : 1);
    focus(next);
    return Boolean(next);
  }

  async replay() {
    this.awaited = null;
    if (this.isReplaying) return;
    this.isReplaying = true;
    try {
      // Streamlit fetches the code of each kind of widget when the first one is drawn.
      do await nextFrame();
      while (panel()?.querySelector('[data-testid="stSkeleton"]'));
      this.focusAddedField();
      while (this.held.length > 0 && this.awaited === null) {
        this.restoreFocus();
        const [stroke, target] = [this.held.shift(), document.activeElement];
        if (!this.handle(stroke, target)) perform(stroke, document.activeElement);
        if (stroke.command && canvas()?.dataset.waiting === "true") this.awaitAnswer();
        if (stroke.key.length > 1 || target.matches('[role="combobox"]')) await nextFrame();
      }
    } finally {
      this.isReplaying = false;
    }
  }

  // What the Add menu has added may be out of view. A Tab goes on from the menu instead.
  focusAddedField() {
    const before = this.beforeAdding;
    this.beforeAdding = null;
    if (!before || this.held[0]?.key === "Tab") return;
    const isNew = (control) => !before.has(control) && !control.closest(ADD_MENU);
    focus(controls().find((control) => control.matches(TEXT) && isNew(control)));
  }

  paste(event) {
    if (!this.isHolding || !isInPanel(event.target)) return;
    this.held.push({ key: "Paste", text: event.clipboardData.getData("text/plain") });
    event.preventDefault();
  }

  input({ target }) {
    if (isInPanel(target) && target.matches(TEXT)) this.isDirty = true;
  }

  focusin({ target }) {
    // An open list sends this event for its marked option, but the focus stays in its field.
    if (target.matches(OPTION)) return;
    if (target !== this.place?.control) this.isDirty = false;
    this.place = isInPanel(target) ? new Place(target) : null;
  }

  // A click would move the focus from under the held keys, so it is ignored while there are some.
  pointerdown(event) {
    const isTextHeld = this.held.some(({ key }) => key !== "Tab");
    const isOverdue = performance.now() - this.awaitedSince > PATIENCE_MS;
    this.ignoresClick = isTextHeld && !isOverdue && Boolean(panel());
    if (this.ignoresClick) {
      event.preventDefault();
      event.stopPropagation();
      return;
    }
    this.held = [];
    if (isOverdue) this.stopHolding();
    if (!isInPanel(event.target) && !event.target.closest(OPTION)) this.place = null;
  }

  pointerup({ target }) {
    if (this.place && target.closest(OPTION)) this.awaitAnswer();
  }

  click(event) {
    const { target } = event;
    if (this.ignoresClick && event.detail > 0) {
      event.preventDefault();
      event.stopPropagation();
    } else if (isInPanel(target) && target.closest('.stButton, summary, [type="checkbox"]')) {
      this.awaitAnswer();
    }
  }

  panelChanged() {
    this.restoreFocus();
    if (panel()) showProblems(panel(), this.problems);
  }

  // If the server has replaced the control that had the focus, its successor takes over.
  restoreFocus() {
    const { place, isDirty } = this;
    if (!place || place.control.isConnected || document.activeElement !== document.body) return;
    const successor = place.find();
    const isSameField = successor && nameOf(successor) === place.name;
    // The successor can be drawn a moment later.
    if (!isSameField && !this.isReplaying && document.querySelector(RUNNING)) {
      this.retry ??= setTimeout(() => {
        this.retry = null;
        this.restoreFocus();
      }, RETRY_MS);
      return;
    }
    focus(successor);
    if (isDirty && isSameField) document.execCommand("insertText", false, place.control.value);
  }
}

function press(control, key) {
  for (const type of ["keydown", "keyup"]) {
    control.dispatchEvent(new KeyboardEvent(type, { key, bubbles: true, cancelable: true }));
  }
}

// The browser's own action for a key. `execCommand` is the one way to type as the user would.
function perform({ key, command, text }, control) {
  if (!control.matches(TEXT)) {
    if (key === " " || key === "Enter") control.click();
  } else if (command === "a") control.select();
  else if (command) document.execCommand(command === "z" ? "undo" : "redo");
  else if (key === "Backspace") document.execCommand("delete");
  else if (key === "Delete") document.execCommand("forwardDelete");
  else if (key === "Enter" && control.matches("textarea")) document.execCommand("insertLineBreak");
  else if (key.length === 1 || text) document.execCommand("insertText", false, text ?? key);
  else press(control, key);
}

export default function (component) {
  (window.relcorePanelKeyboard ??= new Keyboard()).receive(component);
}
