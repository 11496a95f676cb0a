// Making the editor taller, by its lower edge or at a click. The stylesheet caps the height so that
// the numbers above it stay in the window.

import { html } from "./elements.js";
import { button } from "./toolbar.js";

const TALLEST = 4000;
const SHORTEST = 180;

export class Height {
  constructor(frame) {
    this.frame = frame;
    const help = "Fill the window's height, keeping the numbers and the panel in view";
    this.button = button("Taller", () => this.toggle(), { icon: "taller", key: "T", help });
    this.grip = html("div", { class: "grip", title: "Drag to change the height" });
    this.grip.addEventListener("pointerdown", (start) => {
      const height = frame.element.offsetHeight;
      const drag = ({ clientY }) => this.set(Math.max(height + clientY - start.clientY, SHORTEST));
      frame.follow(start, () => ({ drag }));
    });
    this.grip.addEventListener("dblclick", () => this.toggle());
    this.set(window.relcoreCanvasHeight);
  }

  toggle() {
    this.set(window.relcoreCanvasHeight ? undefined : TALLEST);
  }

  // It is kept on the window, which outlasts a visit to another page.
  set(pixels) {
    window.relcoreCanvasHeight = pixels;
    this.frame.element.style.setProperty("--chosen-height", pixels ? `${pixels}px` : "");
    this.button.setAttribute("aria-pressed", String(Boolean(pixels)));
    this.frame.viewport.isHeld = false;
  }
}
