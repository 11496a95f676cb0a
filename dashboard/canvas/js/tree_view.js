// Browsing a fault tree: folding its branches, and keeping the view steady as the layout changes.

import { Frame } from "./frame.js";
import { enclosing } from "./shapes.js";
import { foldsToFit, gatesAbove } from "./tree_folds.js";

const SMALL_TREE = 60;
const ROOM_FOR_SMALL = { columns: 18, levels: 8 };
const ROOM_FOR_LARGE = { columns: 12, levels: 3 };
const LEGIBLE_SCALE = 0.5;

const isMarked = (node) => node.lit || node.failed;

export class TreeView {
  constructor(viewport) {
    this.viewport = viewport;
    viewport.surface.setAttribute("aria-label", "Fault tree drawing");
  }

  get places() {
    return this.viewport.drawing.layout.nodes;
  }

  // For a repeated node: the place that was clicked last, else where it is open, else the first.
  placeOf(id) {
    const places = this.places.filter((place) => place.id === id);
    return (
      places.find(({ key }) => key === this.key) ?? places.find(({ isOpen }) => isOpen) ?? places[0]
    );
  }

  placeAt({ target }) {
    const key = target.closest("[data-key]")?.dataset.key;
    return this.places.find((place) => place.key === key);
  }

  usualFolds(scene) {
    return foldsToFit(scene, scene.nodes.length > SMALL_TREE ? ROOM_FOR_LARGE : ROOM_FOR_SMALL);
  }

  // Returns the scene with its set of folded gates. Another model or cut set replaces that set.
  show(scene, isNewModel) {
    const marked = scene.nodes.filter((node) => isMarked(node) && !node.inputs).map(({ id }) => id);
    const isNewCut = JSON.stringify(marked) !== this.marked;
    this.marked = JSON.stringify(marked);
    if (isNewModel) this.folded = this.userFolds = this.usualFolds(scene);
    if (isNewModel || isNewCut) {
      this.folded = marked.length > 0 ? this.foldsFor(scene, marked) : this.userFolds;
    }
    this.scene = { ...scene, folded: this.folded };
    if (isNewModel || (isNewCut && scene.nodes.length > SMALL_TREE)) {
      this.viewport.show(this.scene);
      this.viewport.fit();
      if (marked.length === 0) this.startLegibly();
      else this.zoomInOn(this.places.filter((place) => isMarked(place) && !place.inputs));
    } else this.redraw(scene.selection?.[0]);
    return this.scene;
  }

  // A large tree shows only the paths to the marked events, through the gates that are marked too.
  foldsFor(scene, marked) {
    const gates = scene.nodes.filter((node) => node.inputs).map(({ id }) => id);
    const folded = new Set(scene.nodes.length > SMALL_TREE ? gates : this.userFolds);
    const isTopMarked = scene.nodes.some((node) => node.id === scene.top && isMarked(node));
    const path = gatesAbove(scene, marked, isTopMarked ? isMarked : undefined);
    for (const id of [scene.top, ...path]) folded.delete(id);
    return folded;
  }

  startLegibly() {
    const { viewport } = this;
    if (viewport.view.scale >= LEGIBLE_SCALE) return;
    const [{ x, y, h }, scale] = [this.places[0], 1.5 * LEGIBLE_SCALE];
    const below = (viewport.element.clientHeight / 2 - viewport.legendHeight) / scale - h;
    viewport.centre({ x, y: y + below }, scale);
  }

  // Zooms in on these places if the view is too small to read and they lie near each other.
  zoomInOn(places) {
    const { element, view } = this.viewport;
    const [box, scale] = [enclosing(places), 1.5 * LEGIBLE_SCALE];
    const fits = box.w * scale < element.clientWidth && box.h * scale < element.clientHeight - 80;
    if (view.scale < LEGIBLE_SCALE && fits) this.viewport.centre(box, scale);
  }

  // Fits the view to the tree if it stays legible. Otherwise `id`, or the top, keeps its position.
  redraw(id) {
    const { viewport } = this;
    const earlier = [this.placeOf(id), this.placeOf(this.scene.top)];
    const [{ view }, outline] = [viewport, JSON.stringify(viewport.drawing.layout.bounds)];
    viewport.show(this.scene);
    if (viewport.autoFits) {
      viewport.fit();
      const isSame = outline === JSON.stringify(viewport.drawing.layout.bounds);
      if (isSame || viewport.view.scale >= LEGIBLE_SCALE) return;
      viewport.autoFits = false;
    }
    const before = earlier.find((place) => place && this.placeOf(place.id));
    const after = before && this.placeOf(before.id);
    const shift = (axis) => view[axis] + (before ? (before[axis] - after[axis]) * view.scale : 0);
    viewport.setView({ x: shift("x"), y: shift("y"), scale: view.scale });
  }

  toggle(place) {
    if (place.isOpenElsewhere) {
      this.key = this.places.find(({ id, isOpen }) => id === place.id && isOpen).key;
      this.viewport.centre(this.placeOf(place.id), this.viewport.view.scale);
      return;
    }
    if (!this.folded.delete(place.id) && place.isOpen) this.folded.add(place.id);
    this.key = place.key;
    this.redraw(place.id);
    this.showInputs(place.id);
  }

  showInputs(id) {
    const inputs = this.places.filter(({ parent }) => parent === id);
    const near = inputs.slice(Math.floor((inputs.length - 1) / 2)).slice(0, 1);
    if (near.some((place) => !this.viewport.shows(place))) {
      const { x, y } = this.placeOf(id);
      this.viewport.centre({ x, y: y + 60 }, this.viewport.view.scale);
    }
  }

  unfoldAll() {
    this.folded.clear();
    this.redraw();
  }

  foldAsAtFirst() {
    this.folded.clear();
    for (const id of this.usualFolds(this.scene)) this.folded.add(id);
    this.viewport.show(this.scene);
    this.viewport.fit();
    this.startLegibly();
  }

  // Unfolds what hides `id`, and moves the view there if it is out of sight.
  reveal(id) {
    if (!this.placeOf(id)) {
      for (const gate of gatesAbove(this.scene, [id])) this.folded.delete(gate);
      this.redraw();
    }
    const place = this.placeOf(id);
    if (place && !this.viewport.shows(place)) this.viewport.centre(place, this.viewport.view.scale);
  }

  // The gesture of a press on a fold button or a transfer triangle, if it is one.
  folding(start) {
    const place =
      start.button === 0 && start.target.closest(".fold, .transfer") && this.placeAt(start);
    const click = () => this.toggle(place);
    return place && { ...this.viewport.panning(start), click, isCommand: true };
  }
}

// A read-only fault tree, whose branches can be folded.
export class TreeViewer extends Frame {
  constructor() {
    super(1.6);
    this.tree = new TreeView(this.viewport);
  }

  gesture(event) {
    return this.tree.folding(event) || super.gesture(event);
  }

  receive({ scene }) {
    const outline = JSON.stringify(scene.nodes.map(({ id }) => id));
    this.scene = this.tree.show(scene, outline !== this.outline);
    this.outline = outline;
  }
}
