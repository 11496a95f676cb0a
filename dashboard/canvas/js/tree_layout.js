// The layout of a fault tree. Each branch gets a vertical strip of its own: one pass up the tree
// adds up the widths of the strips, and one pass down positions them. The time is linear.

import { textWidth, wrappedName } from "./elements.js";
import { SPARE_DROP, distinguishing, enclosing, textBox } from "./shapes.js";
import { LONGEST_ROW, placesInView } from "./tree_folds.js";

export const STEM = 5;
export const SYMBOL_HEIGHT = 27;
export const TAG_SIZE = 10;
const NARROWEST_BOX = 84;
const HORIZONTAL_GAP = 20;
const VERTICAL_GAP = 10;
const GAP_BETWEEN_ROOTS = 60;

const total = (numbers) => numbers.reduce((sum, number) => sum + number, 0);
const largest = (numbers) => numbers.reduce((most, number) => Math.max(most, number), 0);

// With a label in the box, the name is a tag beside a gate's symbol, or under an event's.
function measurePlace(place, textOf) {
  const { id, label, caption, inputs, spares } = place.node;
  const box = textBox(textOf(label || id), caption ?? " ", "block");
  place.box = { ...box, w: Math.max(box.w, NARROWEST_BOX) };
  place.tag = label ? wrappedName(id, TAG_SIZE, inputs ? 64 : place.box.w, 1)[0] : "";
  const tagged = inputs && label ? 2 * (16 + textWidth(place.tag, TAG_SIZE)) : 0;
  place.ownWidth = Math.max(place.box.w, tagged, spares ? 130 : 0) + HORIZONTAL_GAP;
  place.tail = (spares ? SPARE_DROP : 0) + STEM + SYMBOL_HEIGHT + (label && !inputs ? 9 : 0);
}

// Arranges inputs side by side. If many are leaves, those form a block of rows after the others.
function arrangeRow(inputs) {
  const leaves = inputs.filter(({ under }) => under.length === 0);
  const block = leaves.length > LONGEST_ROW ? leaves : [];
  const row = block.length > 0 ? inputs.filter(({ under }) => under.length > 0) : inputs;
  const columns = block.length && Math.ceil(block.length / Math.ceil(block.length / LONGEST_ROW));
  const cell = largest(block.map(({ ownWidth }) => ownWidth));
  return { row, block, columns, cell, span: total(row.map(({ strip }) => strip)) + columns * cell };
}

// Gives each input the left edge of its strip, and its line within a block.
function assignStrips({ row, block, columns, cell }, left) {
  for (const place of row) [place.left, left] = [left, left + place.strip];
  block.forEach((place, i) => {
    const line = Math.floor(i / columns);
    Object.assign(place, { left: left + (i % columns) * cell, strip: cell, line, spine: left });
  });
}

function levelsOf(places) {
  const levels = [];
  for (const { depth, box, tail, node } of places) {
    const level = (levels[depth] ??= { h: 0, tail: 0, head: VERTICAL_GAP });
    level.h = Math.max(level.h, box.h);
    level.tail = Math.max(level.tail, tail);
    if (node.units) level.head = 24;
  }
  let top = 0;
  for (const level of levels) {
    Object.assign(level, { top, pitch: level.head + level.h + level.tail + VERTICAL_GAP });
    top += level.pitch;
  }
  return levels;
}

function locate(places, levels) {
  for (const place of places.toReversed()) {
    place.inputs = arrangeRow(place.under);
    place.strip = Math.max(place.ownWidth, place.inputs.span);
  }
  const [top, ...detached] = places.filter(({ over }) => !over);
  top.left = 0;
  assignStrips(arrangeRow(detached), top.strip + GAP_BETWEEN_ROOTS);
  for (const place of places) {
    assignStrips(place.inputs, place.left + (place.strip - place.inputs.span) / 2);
  }
  for (const place of places.toReversed()) {
    const level = levels[place.depth];
    const xs = place.under.map(({ x }) => x).sort((a, b) => a - b);
    const middle = xs.length > 0 ? (xs[0] + xs.at(-1)) / 2 : place.left + place.strip / 2;
    const [least, most] = [
      place.left + place.ownWidth / 2,
      place.left + place.strip - place.ownWidth / 2,
    ];
    place.x = Math.min(Math.max(middle, least), most);
    place.bus = level.top + (place.line ?? 0) * level.pitch;
    place.y = place.bus + level.head + level.h / 2;
  }
}

function branchTo({ key, over, node, x, y, bus, line, spine, depth }, levels) {
  const start = over.y + levels[depth - 1].h / 2 + STEM + SYMBOL_HEIGHT - 4;
  const around = line > 0 ? `H${spine}V${bus}` : "";
  const d = `M${over.x} ${start}V${levels[depth].top}${around}H${x}V${y - levels[depth].h / 2}`;
  return { key, d, lit: Boolean(node.lit && over.node.lit) };
}

export function treeLayout(scene) {
  const places = placesInView(scene);
  const names = places.map(({ node }) => node.label || node.id);
  const textOf = distinguishing(names, "block");
  for (const place of places) measurePlace(place, textOf);
  const levels = levelsOf(places);
  locate(places, levels);
  const open = new Set(places.filter(({ under }) => under.length > 0).map(({ node }) => node.id));
  const nodes = places.map(({ node, box, key, tag, x, y, over, index, under, depth }) => ({
    ...node,
    ...box,
    ...{ key, tag, x, y, index, h: levels[depth].h, parent: over?.node.id },
    isOpen: under.length > 0,
    isFolded: node.inputs?.length > 0 && under.length === 0,
    isOpenElsewhere: under.length === 0 && open.has(node.id),
    isContinued: under.length > 0 && (node.uses > 1 || (depth === 0 && scene.isBranch)),
  }));
  const extents = places.map(({ x, y, ownWidth, tail, depth }) => {
    return { x, y: y + tail / 2 - 4, w: ownWidth + 8, h: levels[depth].h + tail + 12 };
  });
  const branches = places.filter(({ over }) => over).map((place) => branchTo(place, levels));
  return { nodes, links: [], notes: [], branches, bounds: enclosing(extents) };
}
