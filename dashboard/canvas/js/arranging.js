// Aligning and distributing. Each arrangement takes boxes and returns [id, x, y] for each of them.

import { enclosing } from "./shapes.js";

const SIZE = { x: "w", y: "h" };

function placed(box, axis, value) {
  const { x, y } = { ...box, [axis]: Math.round(value * 10) / 10 };
  return [box.id, x, y];
}

// `side` is -1 for left or top, 0 for the middle, and 1 for right or bottom.
function aligned(axis, side) {
  return (boxes) => {
    const bounds = enclosing(boxes);
    const slack = (box) => bounds[SIZE[axis]] - box[SIZE[axis]];
    return boxes.map((box) => placed(box, axis, bounds[axis] + (side * slack(box)) / 2));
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
].map(([name, icon, minimumCount, places]) => ({ name, icon, minimumCount, places }));
