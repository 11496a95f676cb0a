// The size and the lines of text of each node and label, and the geometry of boxes.
// A box is {x, y, w, h}, where x and y are its centre.

import { textWidth, wrapped, wrappedName } from "./elements.js";

export const NAME_SIZE = 13;
export const CAPTION_SIZE = 10.5;
export const NOTE_SIZE = 12;
export const LINE_HEIGHT = 14;
// The height that the symbol for spares takes under a part.
export const SPARE_DROP = 26;
// The height that the number of units takes above a part.
const UNITS_RISE = 22;
const CAPACITY_RISE = 17;
const SHADED_SINK = 28;
const WIDEST_NOTE = 220;
const WIDEST_TEXT = 104;
const WIDEST_CAPTION = 128;
// In characters. Measuring only longer names keeps a large drawing quick.
const LONGEST_NEVER_CUT = 10;
const MAX_CACHED_SIZES = 5000;
const measured = new Map();

// It is cut between words where possible, because half a number would read as another number.
function shortened(caption) {
  const [first, ...rest] = wrapped(caption, CAPTION_SIZE, WIDEST_CAPTION, 2);
  return rest.length > 0 ? `${first} …` : first;
}

function measure(name, caption, kind) {
  const lines = wrappedName(name, NAME_SIZE, WIDEST_TEXT, kind === "block" ? 3 : 2);
  const note = caption && kind !== "junction" ? shortened(caption) : (caption ?? "");
  const nameWidth = Math.max(...lines.map((line) => textWidth(line, NAME_SIZE)));
  const noteWidth = textWidth(note, CAPTION_SIZE);
  const height = lines.length * LINE_HEIGHT + (note ? 12 : 0);
  if (kind === "block") {
    const w = Math.max(nameWidth + 16, noteWidth + 12, 68);
    return { lines, note, w, h: Math.max(height + 12, 40) };
  }
  return { lines, note, w: Math.max(nameWidth + 12, noteWidth + 8, 26), h: height + 6 };
}

export function textBox(name, caption, kind) {
  const key = JSON.stringify([name, caption, kind]);
  if (measured.size > MAX_CACHED_SIZES) measured.clear();
  if (!measured.has(key)) measured.set(key, measure(name, caption, kind));
  return measured.get(key);
}

// A function that gives the text to draw for each of `names`. Long names that would look the same
// lose the ending that they share, so that the words in which they differ are drawn.
export function distinguishing(names, kind) {
  const alike = new Map();
  for (const name of new Set(names.filter(({ length }) => length > LONGEST_NEVER_CUT))) {
    const look = textBox(name, "", kind).lines.join();
    if (look.includes("…")) alike.set(look, [...(alike.get(look) ?? []), name]);
  }
  const texts = new Map();
  for (const group of [...alike.values()].filter(({ length }) => length > 1)) {
    const words = group.map((name) => name.split(/(?=[\s_./-])/));
    const shared = words[0].findIndex((_, i) => new Set(words.map((w) => w.at(-1 - i))).size > 1);
    if (shared > 0)
      group.forEach((name, i) => texts.set(name, `${words[i].slice(0, -shared).join("")}…`));
  }
  return (name) => texts.get(name) ?? name;
}

export function noteShape(note) {
  const lines = note.text.split("\n").flatMap((line) => wrapped(line, NOTE_SIZE, WIDEST_NOTE, 99));
  const w = Math.max(...lines.map((line) => textWidth(line, NOTE_SIZE))) + 16;
  return { ...note, lines, w, h: lines.length * LINE_HEIGHT + 12 };
}

export function roleOf(node) {
  return [node.source && "source", node.sink && "sink"].filter(Boolean).join(", ");
}

// The line under a junction's name. A sink that is shaded has only its figure there.
export function junctionNote(node) {
  if (node.level !== undefined) return node.caption;
  const pieces = [roleOf(node).toUpperCase(), node.capacity, node.caption ?? node.demand];
  return pieces.filter(Boolean).join(" · ");
}

export function nodeShape(node, name = node.id) {
  if (node.part) {
    const box = textBox(name, node.caption, "block");
    return { ...node, ...box, w: box.w + (node.subsystem ? 14 : 0) };
  }
  const size = node.vote ? 40 : node.level !== undefined ? SHADED_SINK : roleOf(node) ? 18 : 11;
  return { ...node, w: size, h: size, round: true };
}

// A node's box, with the marks above and below it.
export function footprint({ x, y, w, h, units, spares, capacity, part }) {
  const above = units ? UNITS_RISE : capacity && part ? CAPACITY_RISE : 0;
  const below = spares ? SPARE_DROP : 0;
  return { x, y: y + (below - above) / 2, w, h: h + above + below };
}

export function overlaps(a, b, margin = 0) {
  return (
    Math.abs(a.x - b.x) < (a.w + b.w) / 2 + margin && Math.abs(a.y - b.y) < (a.h + b.h) / 2 + margin
  );
}

export function enclosing(boxes) {
  let [left, top, right, bottom] = boxes.length
    ? [Infinity, Infinity, -Infinity, -Infinity]
    : [0, 0, 0, 0];
  for (const { x, y, w = 0, h = 0 } of boxes) {
    left = Math.min(left, x - w / 2);
    right = Math.max(right, x + w / 2);
    top = Math.min(top, y - h / 2);
    bottom = Math.max(bottom, y + h / 2);
  }
  return { x: (left + right) / 2, y: (top + bottom) / 2, w: right - left, h: bottom - top };
}
