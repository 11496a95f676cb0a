// The marks of likely mistakes in the wiring: a ring at the place, and a label with a warning
// triangle and a few words. The server finds the mistakes, in editing/diagram/mistakes.py.

import { svg, textWidth } from "./elements.js";
import { middleOf, pathOf, pointsAlong } from "./routes.js";
import { enclosing, overlaps } from "./shapes.js";
import { at, textElement } from "./symbols.js";

const MISTAKE_SIZE = 12;
const MISTAKE_HEIGHT = 20;
const TRIANGLE_WIDTH = 22;
const LABEL_STEP = 23;
const RING_RADIUS = 6;
// Further marks have only the triangle, so that they do not hide the drawing.
const MOST_WORDED = 8;
// Where a label may go: in steps towards the middle height of the drawing, and in half widths to
// the right. The labels on the two sides of a gap keep away from each other.
const STEPS_INWARD = [1, -1, 2, -2, 3, -3];
// A label avoids links too, if one of this many nearest free spots does.
const NEAR_SPOTS = 6;
const STEPS_ACROSS = { out: [-0.8, 0.8], in: [0.8, -0.8], middle: [0, -0.8, 0.8] };

// A missing link is marked on the side of the node where it belongs.
function ringOf(item, side) {
  const { x, y, w, h } = middleOf(item);
  if (side) return { x: x + (side === "out" ? 1 : -1) * (w / 2 + RING_RADIUS), y };
  return { x, y: y + h / 2 };
}

// Gives each mistake a free place for its label, and adds that to `occupied`.
export function placeMistakes(mistakes, items, occupied) {
  const byId = new Map(items.map((item) => [item.id, item]));
  const shown = mistakes.filter(({ place }) => byId.has(place));
  if (shown.length === 0) return [];
  const middle = enclosing(occupied);
  const onLinks = items
    .flatMap(({ route }) => (route ? pointsAlong(route, 12) : []))
    .map(({ x, y }) => ({ x, y, w: 0, h: 0 }));
  return shown.map(({ kind, place, label, text, side }, number) => {
    const item = byId.get(place);
    const ring = ringOf(item, side);
    const words = number < MOST_WORDED ? label : "";
    const w = TRIANGLE_WIDTH + (words ? textWidth(words, MISTAKE_SIZE) * 1.08 + 8 : 2);
    const step = ring.y > middle.y + MISTAKE_HEIGHT ? -LABEL_STEP : LABEL_STEP;
    const spots = STEPS_ACROSS[side ?? "middle"].flatMap((across) =>
      STEPS_INWARD.map((inward) => {
        return { x: ring.x + (across * w) / 2, y: ring.y + inward * step, w, h: MISTAKE_HEIGHT };
      }),
    );
    spots.sort((a, b) => Math.abs(a.y - ring.y) - Math.abs(b.y - ring.y));
    const avoids = (obstacles) => (box) => !obstacles.some((other) => overlaps(box, other, 1));
    const free = words ? spots.filter(avoids(occupied)) : [];
    const spot = free.slice(0, NEAR_SPOTS).find(avoids(onLinks)) ?? free[0] ?? spots[0];
    if (!side && spot.y < ring.y) ring.y -= middleOf(item).h;
    occupied.push(spot);
    const wire = item.route && pathOf(item.route);
    return { key: `${kind} ${side} ${place}`, kind, place, words, text, ring, wire, ...spot };
  });
}

export function warningTriangle(place, colours) {
  return at(
    place,
    {},
    svg("path", { d: "M0-7L8 6.5H-8z", fill: colours.warning }),
    svg("path", { d: "M0-2.5V2M0 3.4V5", stroke: colours.paper, "stroke-width": 1.7 }),
  );
}

export function mistakeSymbol({ kind, place, words, text, ring, wire, x, y, w, h }, colours) {
  const line = { stroke: colours.warning, "stroke-width": 1.4, fill: colours.paper };
  const left = x - w / 2;
  const nearestX = Math.min(Math.max(ring.x, left + 6), left + w - 6);
  const font = { x: left + TRIANGLE_WIDTH, "text-anchor": "start", "font-weight": "bold" };
  return svg(
    "g",
    { class: `mistake ${kind} editing-mark`, "data-place": place },
    wire && svg("path", { d: wire, ...line, fill: "none", "stroke-width": 2.4 }),
    svg("path", { d: `M${ring.x} ${ring.y}L${nearestX} ${y}`, ...line }),
    svg("circle", { cx: ring.x, cy: ring.y, r: RING_RADIUS - 1, ...line, "stroke-width": 2 }),
    svg(
      "g",
      { class: "words" },
      svg("title", {}, text),
      svg("rect", { x: left, y: y - h / 2, width: w, height: h, rx: 4, ...line }),
      warningTriangle({ x: left + 12, y }, colours),
      words && textElement(words, y + 4, MISTAKE_SIZE, colours.ink, font),
    ),
  );
}
