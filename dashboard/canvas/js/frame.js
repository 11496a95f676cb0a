// What the editor and the viewer share: a toolbar over a viewport, and the pointer and keys on it.

import { continuesClick, dropSecondClick } from "./double_clicks.js";
import { drawingSubject } from "./drawing_export.js";
import { html } from "./elements.js";
import { openFigureMenu } from "./figure_menu.js";
import { Viewport } from "./viewport.js";
import { button, group } from "./toolbar.js";

const DRAG_THRESHOLD = 4;
const FIELDS = "input, textarea";
const ZOOM_STEP = 1.3;
// A read-only drawing may be magnified to fill its frame, so that it is legible on a projector.
const LARGEST_FIT = 2.4;

export class Frame {
  constructor(largestFit = LARGEST_FIT) {
    this.viewport = new Viewport(largestFit);
    // While the pointer is down, this is a function that ends its gesture. Otherwise it is null.
    this.endGesture = null;
    this.toolbar = html("div", { class: "bar", role: "toolbar" }, this.viewButtons());
    this.element = html(
      "div",
      { class: "frame", tabindex: 0 },
      this.toolbar,
      this.viewport.element,
    );
    this.element.addEventListener("keydown", (event) => this.keyDown(event));
    const { surface } = this.viewport;
    surface.addEventListener("pointerdown", (event) => this.trackGesture(event));
    surface.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    this.element.addEventListener("contextmenu", (event) => {
      if (!event.target.matches(FIELDS)) event.preventDefault();
    });
    this.watchDoubleClicks();
  }

  watchDoubleClicks() {
    // The last click that carried out a command, on a button or on the drawing.
    this.commandClick = null;
    const capture = (type, listener) => this.element.addEventListener(type, listener, true);
    capture("click", dropSecondClick);
    capture("click", (event) => {
      if (event.target.closest("button")) this.commandClick = event;
    });
    capture("dblclick", (event) => {
      if (continuesClick(this.commandClick, event)) event.stopPropagation();
    });
  }

  viewButtons() {
    const zoom = (factor) => () => this.viewport.zoom(factor);
    this.enlarger = button("Enlarge", () => this.enlarge(!this.element.popover), {
      icon: "enlarge",
    });
    const exporter = button(
      "Export the drawing",
      () => openFigureMenu(exporter, drawingSubject(this.scene)),
      { text: "Export", help: "Save or copy the drawing for a report" },
    );
    return group(
      "view",
      button("Zoom out", zoom(1 / ZOOM_STEP), { icon: "minus", key: "-", repeats: true }),
      button("Zoom in", zoom(ZOOM_STEP), { icon: "plus", key: "+", repeats: true }),
      button("Fit", () => this.viewport.fit(), { icon: "fit", key: "F" }),
      this.enlarger,
      exporter,
    );
  }

  // As a popover, the frame covers the page but keeps its place in the DOM.
  enlarge(isLarge) {
    this.element.popover = isLarge ? "manual" : null;
    if (isLarge) this.element.showPopover();
    this.enlarger.setAttribute("aria-pressed", String(isLarge));
    this.element.focus({ preventScroll: true });
    this.viewport.fit();
  }

  gesture(event) {
    return this.viewport.panning(event);
  }

  // Tracks the pointer from the press `start` until its release, and reports to the gesture.
  trackGesture(start, begin = () => this.gesture(start)) {
    if (this.endGesture) return;
    start.preventDefault();
    // Taking the focus commits a value that is still being typed in the inspector.
    this.element.focus({ preventScroll: true });
    const gesture = begin();
    const listening = new AbortController();
    let hasMoved = false;
    const on = (type, listener) =>
      window.addEventListener(
        type,
        (event) => event.pointerId === start.pointerId && listener(event),
        {
          signal: listening.signal,
        },
      );
    this.endGesture = () => {
      listening.abort();
      this.endGesture = null;
      this.element.classList.remove("dragging");
      gesture.end?.();
    };
    on("pointermove", (event) => {
      const distance = Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY);
      hasMoved ||= distance > DRAG_THRESHOLD;
      this.element.classList.toggle("dragging", hasMoved);
      if (hasMoved) gesture.drag?.(event);
    });
    on("pointerup", (event) => {
      if (hasMoved) gesture.drop?.(event);
      else if (!continuesClick(this.commandClick, start)) gesture.click?.(event);
      if (!hasMoved && gesture.isCommand) this.commandClick = event;
      this.endGesture();
    });
    on("pointercancel", this.endGesture);
  }

  // The wheel scrolls the page until the drawing has been clicked.
  wheel(event) {
    if (!event.ctrlKey && !this.element.matches(":focus-within")) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.viewport.zoom(
      Math.exp(-Math.max(-120, Math.min(pixels * (event.ctrlKey ? 4 : 1), 120)) / 600),
      event,
    );
  }

  shortcuts() {
    const zoomIn = () => this.viewport.zoom(ZOOM_STEP);
    return {
      f: () => this.viewport.fit(),
      "+": zoomIn,
      "=": zoomIn,
      "-": () => this.viewport.zoom(1 / ZOOM_STEP),
      escape: () => this.escape(),
    };
  }

  escape() {
    if (this.endGesture) this.endGesture();
    else if (this.element.popover) this.enlarge(false);
  }

  keyDown(event) {
    // Streamlit has keys of its own: "r" would rerun the page.
    event.stopPropagation();
    const { target, altKey, shiftKey } = event;
    const [ctrl, key] = [event.ctrlKey || event.metaKey ? "ctrl+" : "", event.key.toLowerCase()];
    if (altKey || target.matches(FIELDS) || (key === "enter" && target.matches("button"))) return;
    const shortcuts = this.shortcuts();
    const action = (shiftKey && shortcuts[`${ctrl}shift+${key}`]) || shortcuts[ctrl + key];
    if (action) {
      event.preventDefault();
      action();
    }
  }

  receive({ scene }) {
    const outline = JSON.stringify(scene.nodes.map(({ x, y }) => [x, y]));
    this.scene = scene;
    this.viewport.show(scene);
    if (outline !== this.outline || this.viewport.autoFits) this.viewport.fit();
    this.outline = outline;
  }
}
