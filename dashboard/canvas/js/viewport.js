// The window onto a drawing: it pans, zooms, and keeps the drawing in view.

import { markers } from "./markers.js";
import { Drawing } from "./drawing.js";
import { html, svg } from "./elements.js";
import { legend } from "./legend.js";
import { SCREEN } from "./palette.js";
import { enclosing } from "./shapes.js";

export const PADDING = 12;
const SMALLEST_LEGIBLE = 0.28;
// Below this scale, markers show the sources, the sinks and the selection.
const SMALLEST_PLAIN = 0.55;
const ZOOM_RANGE = [0.005, 4];

export class Viewport {
  constructor(largestFit) {
    this.largestFit = largestFit;
    this.drawing = new Drawing(SCREEN);
    this.overlay = svg("g", { class: "overlay" });
    this.world = svg("g", { class: "world" }, this.drawing.element, this.overlay);
    this.legend = svg("g", { transform: "translate(10 2)" });
    this.markers = svg("g", { class: "markers" });
    this.selection = [];
    this.surface = svg(
      "svg",
      { role: "img", "aria-label": "Network drawing" },
      this.world,
      this.markers,
      this.legend,
    );
    this.element = html("div", { class: "viewport" }, this.surface);
    this.view = { x: 0, y: 0, scale: 1 };
    // Until the visitor pans or zooms, the view follows the drawing and the window.
    this.autoFits = true;
    // After an edit the view does not move, unless the drawing would leave it.
    this.isHeld = false;
    new ResizeObserver(() =>
      this.isHeld ? this.keepInView() : this.autoFits && this.fit(),
    ).observe(this.element);
  }

  show(scene) {
    this.drawing.show(scene);
    const { element, width, height } = legend(scene, SCREEN, this.element.clientWidth || 700);
    this.legend.replaceChildren(element);
    [this.legendWidth, this.legendHeight] = [width + 10, height];
    // When zoomed out, the events of a tree's cut set get the same markers as the selection.
    const lit = scene.top === undefined ? [] : scene.nodes.filter((node) => node.lit && node.part);
    this.selection = [...(scene.selection ?? []), ...lit.map(({ id }) => id)];
    this.showMarkers();
  }

  showMarkers() {
    const isFar = this.view.scale < SMALLEST_PLAIN;
    const onSurface = (point) => this.onSurface(point);
    this.markers.replaceChildren(
      ...(isFar ? markers(this.drawing.layout, this.selection, onSurface) : []),
    );
  }

  setView(view) {
    this.view = view;
    this.element.classList.toggle("far", view.scale < SMALLEST_LEGIBLE);
    this.world.setAttribute("transform", `translate(${view.x} ${view.y}) scale(${view.scale})`);
    this.showMarkers();
  }

  // The legend takes height from the drawing only if there is no room beside it.
  fit() {
    this.fitBelow(0);
    if (!this.shows(this.drawing.layout.bounds)) this.fitBelow(this.legendHeight);
  }

  fitBelow(top) {
    const { bounds } = this.drawing.layout;
    const [width, height] = [this.element.clientWidth, this.element.clientHeight - top];
    this.autoFits = true;
    this.isHeld = false;
    if (!(width > 2 * PADDING && height > 2 * PADDING)) return;
    const within = (padding) =>
      Math.min(
        this.largestFit,
        (width - 2 * padding) / bounds.w,
        (height - 2 * padding) / bounds.h,
      );
    // A marker's name needs room beyond the drawing.
    const scale = within(within(PADDING) < SMALLEST_PLAIN && height > 120 ? 2 * PADDING : PADDING);
    const y = top + height / 2 - bounds.y * scale;
    this.setView({ x: width / 2 - bounds.x * scale, y, scale });
  }

  shows({ x, y, w, h }) {
    const first = this.onSurface({ x: x - w / 2, y: y - h / 2 });
    const last = this.onSurface({ x: x + w / 2, y: y + h / 2 });
    const { clientWidth, clientHeight } = this.element;
    const top = first.x > this.legendWidth ? 0 : this.legendHeight;
    return first.x > 0 && first.y > top && last.x < clientWidth && last.y < clientHeight;
  }

  keepInView() {
    if (this.autoFits && !this.shows(this.drawing.layout.bounds)) this.fit();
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
    this.autoFits = false;
    this.setView({ x: clientWidth / 2 - x * scale, y: clientHeight / 2 - y * scale, scale });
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
    this.autoFits = false;
    this.setView({ x: x + fixed.x * (old - scale), y: y + fixed.y * (old - scale), scale });
  }

  // A gesture, as gestures.js describes them.
  panning(start) {
    const { x, y, scale } = this.view;
    return {
      drag: ({ clientX, clientY }) => {
        this.autoFits = false;
        this.setView({ x: x + clientX - start.clientX, y: y + clientY - start.clientY, scale });
      },
    };
  }
}
