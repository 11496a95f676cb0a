// Aligning and distributing. Each takes boxes and gives the places of a move.

import { enclosing } from "./shapes.js";

const SIZE = { x: "w", y: "h" };

function placed(box, axis, value) {
  const { x, y } = { ...box, [axis]: Math.round(value * 10) / 10 };
  return [box.id, x, y];
}

// `side` is -1 for the left or the top, 0 for the middle and 1 for the far side.
function aligned(axis, side) {
  return (boxes) => {
    const all = enclosing(boxes);
    const spare = (box) => all[SIZE[axis]] - box[SIZE[axis]];
    return boxes.map((box) => placed(box, axis, all[axis] + (side * spare(box)) / 2));
  };
}

function distributed(axis) {
  return (boxes) => {
    const sorted = boxes.toSorted((a, b) => a[axis] - b[axis]);
    const first = sorted[0][axis];
    const step = (sorted.at(-1)[axis] - first) / (sorted.length - 1);
    return sorted.map((box, i) => placed(box, axis, first + i * step));
  };
}

export const ARRANGEMENTS = [
  ["Align left", "left", 2, aligned("x", -1)],
  ["Align in a column", "column", 2, aligned("x", 0)],
  ["Align right", "right", 2, aligned("x", 1)],
  ["Align top", "top", 2, aligned("y", -1)],
  ["Align in a row", "row", 2, aligned("y", 0)],
  ["Align bottom", "bottom", 2, aligned("y", 1)],
  ["Distribute across", "across", 3, distributed("x")],
  ["Distribute down", "down", 3, distributed("y")],
].map(([name, icon, least, places]) => ({ name, icon, least, places }));
