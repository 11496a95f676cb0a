// The surface that a drawing lies on: it pans, zooms, and keeps the drawing in view.

import { Drawing } from "./drawing.js";
import { html, svg } from "./elements.js";
import { LEGEND_HEIGHT, legend } from "./legend.js";
import { SCREEN } from "./palette.js";

const PADDING = 12;
const SMALLEST_LEGIBLE = 0.28;
const ZOOM_RANGE = [0.005, 4];

export class Viewport {
  constructor(largestFit) {
    this.largestFit = largestFit;
    this.drawing = new Drawing(SCREEN);
    this.overlay = svg("g", { class: "overlay" });
    this.world = svg("g", { class: "world" }, this.drawing.element, this.overlay);
    this.key = svg("g", { transform: "translate(10 2)" });
    this.surface = svg(
      "svg",
      { role: "img", "aria-label": "Network drawing" },
      this.world,
      this.key,
    );
    this.element = html("div", { class: "viewport" }, this.surface);
    this.view = { x: 0, y: 0, scale: 1 };
    // Until the visitor pans or zooms, the view follows the drawing and the window.
    this.follows = true;
    // After an edit the viewport holds still, unless the drawing would leave it.
    this.isHeld = false;
    new ResizeObserver(() =>
      this.isHeld ? this.keepInView() : this.follows && this.fit(),
    ).observe(this.element);
  }

  show(scene) {
    this.drawing.show(scene);
    const { element, width } = legend(scene, SCREEN);
    this.key.replaceChildren(element);
    this.keyHeight = width ? LEGEND_HEIGHT : 0;
  }

  look(view) {
    this.view = view;
    this.element.classList.toggle("far", view.scale < SMALLEST_LEGIBLE);
    this.world.setAttribute("transform", `translate(${view.x} ${view.y}) scale(${view.scale})`);
  }

  fit() {
    const { bounds } = this.drawing.plan;
    const [width, height] = [this.element.clientWidth, this.element.clientHeight - this.keyHeight];
    this.follows = true;
    this.isHeld = false;
    if (!(width > 2 * PADDING && height > 2 * PADDING)) return;
    const room = [(width - 2 * PADDING) / bounds.w, (height - 2 * PADDING) / bounds.h];
    const scale = Math.min(this.largestFit, ...room);
    const y = this.keyHeight + height / 2 - bounds.y * scale;
    this.look({ x: width / 2 - bounds.x * scale, y, scale });
  }

  keepInView() {
    const { x, y, w, h } = this.drawing.plan.bounds;
    const { left, top, right, bottom } = this.element.getBoundingClientRect();
    const first = this.pointAt({ clientX: left, clientY: top + this.keyHeight });
    const last = this.pointAt({ clientX: right, clientY: bottom });
    const fits =
      x - w / 2 > first.x && y - h / 2 > first.y && x + w / 2 < last.x && y + h / 2 < last.y;
    if (this.follows && !fits) this.fit();
  }

  pointAt({ clientX, clientY }) {
    const { left, top } = this.element.getBoundingClientRect();
    const { x, y, scale } = this.view;
    return { x: (clientX - left - x) / scale, y: (clientY - top - y) / scale };
  }

  zoom(factor, event) {
    const { left, top, width, height } = this.element.getBoundingClientRect();
    const fixed = this.pointAt(event ?? { clientX: left + width / 2, clientY: top + height / 2 });
    const { x, y, scale: old } = this.view;
    const scale = Math.min(Math.max(old * factor, ZOOM_RANGE[0]), ZOOM_RANGE[1]);
    this.follows = false;
    this.look({ x: x + fixed.x * (old - scale), y: y + fixed.y * (old - scale), scale });
  }

  // A gesture, as gestures.js describes them.
  panning(start) {
    const { x, y, scale } = this.view;
    return {
      drag: ({ clientX, clientY }) => {
        this.follows = false;
        this.look({ x: x + clientX - start.clientX, y: y + clientY - start.clientY, scale });
      },
    };
  }
}
