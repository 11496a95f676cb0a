// Keeping nodes from covering each other. Only the browser knows how wide a block's text is, so
// this is done here, for every drawing, whatever edit or file its coordinates come from.

import { footprint, overlaps } from "./shapes.js";

// Nodes that are nearer than this count as touching.
const LEAST_SPACE = 2;
// A node that gives way leaves this much space, which is enough for a wire and its arrow.
const SPACE_LEFT = { x: 26, y: 18 };
const AXES = { x: ["w", "y", "h"], y: ["h", "x", "w"] };
const DIRECTIONS = [
  ["y", 1],
  ["y", -1],
  ["x", 1],
  ["x", -1],
];

// The shortest shift of all the `boxes` in one direction after which they touch no obstacle.
function clearingShift(boxes, obstacles, axis, sign) {
  const [length, across, breadth] = AXES[axis];
  const blocked = boxes.flatMap((box) =>
    obstacles
      .filter(
        (other) =>
          Math.abs(other[across] - box[across]) < (other[breadth] + box[breadth]) / 2 + LEAST_SPACE,
      )
      .map((other) => {
        const distance = sign * (other[axis] - box[axis]);
        const reach = (other[length] + box[length]) / 2;
        return [distance - reach - LEAST_SPACE, distance + reach];
      }),
  );
  let shift = 0;
  for (const [start, end] of blocked.sort((a, b) => a[0] - b[0])) {
    if (start < shift && shift < end + LEAST_SPACE) shift = Math.ceil(end + SPACE_LEFT[axis]);
  }
  return { x: 0, y: 0, [axis]: sign * shift };
}

// The shortest shift, up, down, left or right, that takes the `moved` nodes clear of the `others`.
export function shiftToFreeSpot(moved, others) {
  const [boxes, obstacles] = [moved.map(footprint), others.map(footprint)];
  const length = ({ x, y }) => Math.abs(x + y);
  return DIRECTIONS.map(([axis, sign]) => clearingShift(boxes, obstacles, axis, sign)).reduce(
    (best, shift) => (length(shift) < length(best) ? shift : best),
  );
}

// The nodes, with those that would cover another moved right or down and marked `isDisplaced`.
// They are placed from left to right, so that a crowded row or column keeps its order.
export function spacedApart(nodes) {
  const [placed, result] = [[], new Map()];
  for (const node of nodes.toSorted((a, b) => a.x - b.x || a.y - b.y)) {
    const box = footprint(node);
    const covered = placed.find((other) => overlaps(box, other, LEAST_SPACE));
    let shift = { x: 0, y: 0 };
    if (covered) {
      const [dx, dy] = [node.x - covered.node.x, node.y - covered.node.y];
      const isBeside = dx / (box.w + covered.w) > Math.abs(dy) / (box.h + covered.h);
      shift = clearingShift([box], placed, isBeside ? "x" : "y", isBeside || dy >= 0 ? 1 : -1);
      result.set(node, { ...node, x: node.x + shift.x, y: node.y + shift.y, isDisplaced: true });
    }
    placed.push({ x: box.x + shift.x, y: box.y + shift.y, w: box.w, h: box.h, node });
  }
  return nodes.map((node) => result.get(node) ?? node);
}
