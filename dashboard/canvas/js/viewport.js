// The surface that a drawing lies on: it pans, zooms, and keeps the drawing in view.

import { beacons } from "./beacons.js";
import { Drawing } from "./drawing.js";
import { html, svg } from "./elements.js";
import { legend } from "./legend.js";
import { SCREEN } from "./palette.js";
import { enclosing } from "./shapes.js";

const PADDING = 12;
const SMALLEST_LEGIBLE = 0.28;
// Below this scale the ends and the selection get marks of their own.
const SMALLEST_PLAIN = 0.55;
const ZOOM_RANGE = [0.005, 4];

export class Viewport {
  constructor(largestFit) {
    this.largestFit = largestFit;
    this.drawing = new Drawing(SCREEN);
    this.overlay = svg("g", { class: "overlay" });
    this.world = svg("g", { class: "world" }, this.drawing.element, this.overlay);
    this.key = svg("g", { transform: "translate(10 2)" });
    this.beacons = svg("g", { class: "beacons" });
    this.selection = [];
    this.surface = svg(
      "svg",
      { role: "img", "aria-label": "Network drawing" },
      this.world,
      this.beacons,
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
    const { element, width, height } = legend(scene, SCREEN, this.element.clientWidth || 700);
    this.key.replaceChildren(element);
    [this.keyWidth, this.keyHeight] = [width + 10, height];
    // From far away, the events of a tree's cut set are marked as the selection is.
    const lit = scene.top === undefined ? [] : scene.nodes.filter((node) => node.lit && node.part);
    this.selection = [...(scene.selection ?? []), ...lit.map(({ id }) => id)];
    this.showBeacons();
  }

  showBeacons() {
    const isFar = this.view.scale < SMALLEST_PLAIN;
    const onSurface = (point) => this.onSurface(point);
    this.beacons.replaceChildren(
      ...(isFar ? beacons(this.drawing.plan, this.selection, onSurface) : []),
    );
  }

  look(view) {
    this.view = view;
    this.element.classList.toggle("far", view.scale < SMALLEST_LEGIBLE);
    this.world.setAttribute("transform", `translate(${view.x} ${view.y}) scale(${view.scale})`);
    this.showBeacons();
  }

  // The legend takes height from the drawing only if there is no room beside it.
  fit() {
    this.fitBelow(0);
    if (!this.shows(this.drawing.plan.bounds)) this.fitBelow(this.keyHeight);
  }

  fitBelow(top) {
    const { bounds } = this.drawing.plan;
    const [width, height] = [this.element.clientWidth, this.element.clientHeight - top];
    this.follows = true;
    this.isHeld = false;
    if (!(width > 2 * PADDING && height > 2 * PADDING)) return;
    const within = (padding) =>
      Math.min(
        this.largestFit,
        (width - 2 * padding) / bounds.w,
        (height - 2 * padding) / bounds.h,
      );
    // A beacon's name needs room beyond the drawing.
    const scale = within(within(PADDING) < SMALLEST_PLAIN && height > 120 ? 2 * PADDING : PADDING);
    const y = top + height / 2 - bounds.y * scale;
    this.look({ x: width / 2 - bounds.x * scale, y, scale });
  }

  shows({ x, y, w, h }) {
    const first = this.onSurface({ x: x - w / 2, y: y - h / 2 });
    const last = this.onSurface({ x: x + w / 2, y: y + h / 2 });
    const { clientWidth, clientHeight } = this.element;
    const top = first.x > this.keyWidth ? 0 : this.keyHeight;
    return first.x > 0 && first.y > top && last.x < clientWidth && last.y < clientHeight;
  }

  keepInView() {
    if (this.follows && !this.shows(this.drawing.plan.bounds)) this.fit();
  }

  reveal(boxes) {
    this.keepInView();
    if (boxes.length > 0 && !this.shows(enclosing(boxes)))
      this.centre(enclosing(boxes), this.view.scale);
  }

  zoomTo(point) {
    this.centre(point, Math.max(this.view.scale, 1));
  }

  centre({ x, y }, scale) {
    const { clientWidth, clientHeight } = this.element;
    this.follows = false;
    this.look({ x: clientWidth / 2 - x * scale, y: clientHeight / 2 - y * scale, scale });
  }

  onSurface(point) {
    const { x, y, scale } = this.view;
    return { x: x + point.x * scale, y: y + point.y * scale };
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
