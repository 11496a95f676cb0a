// The route of each link. It avoids other nodes, and keeps apart from links between the same two
// nodes. A few candidates are tried in order, and the first that touches no node is taken.
// A route is six points: a straight segment, a cubic Bézier curve and another straight segment.
// A route along a lane, between two rows or around one, has one more straight segment at each end.

import { enclosing, footprint, overlaps } from "./shapes.js";

const DETOURS = [0, -36, 36, -64, 64, -100, 100];
const BEND_OFFSETS = [-32, 32, -56, 56];
const SAMPLES = 32;
const BEND_WIDTH = 56;
const LANE_DISTANCE = 22;

function between(a, b, share) {
  return { x: a.x + (b.x - a.x) * share, y: a.y + (b.y - a.y) * share };
}

export const isLaneRoute = (route) => route.length > 6;

// The points before the curve, its four control points, and the points after it.
function sectionsOf(route) {
  const first = route.length / 2 - 2;
  return [route.slice(0, first), route.slice(first, first + 4), route.slice(first + 4)];
}

export function pointOn(route, t) {
  const [a, b, c, d] = route.slice(route.length / 2 - 2);
  const middle = between(b, c, t);
  return between(between(between(a, b, t), middle, t), between(middle, between(c, d, t), t), t);
}

// The middle of a node, a note or a link of a layout.
export function middleOf(item) {
  return item.route ? (item.box ?? { ...pointOn(item.route, 0.5), w: 0, h: 0 }) : item;
}

export function pathOf(route) {
  const points = route.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`);
  const [before, [a, b, c, d], after] = sectionsOf(points);
  return `M${before.join("L")}L${a}C${b} ${c} ${d}L${after.join("L")}`;
}

export function pointsAlong(route, count) {
  const straight = isLaneRoute(route) ? [0, 1, 5, 6] : [0, 4];
  return Array.from({ length: count + 1 }, (_, step) => step / count).flatMap((t) => [
    pointOn(route, t),
    ...straight.map((i) => between(route[i], route[i + 1], t)),
  ]);
}

function border(node, towards) {
  const [dx, dy] = [towards.x - node.x, towards.y - node.y];
  const reach = node.round
    ? Math.hypot(dx, dy) / (node.w / 2)
    : Math.max(Math.abs(dx) / (node.w / 2), Math.abs(dy) / (node.h / 2));
  return between(node, towards, reach > 0 ? 1 / reach : 0);
}

function curve(a, first, second, b) {
  const [start, end] = [border(a, first), border(b, second)];
  return [start, start, first, second, end, end];
}

// The route's middle lies `bulge` to the side of the straight line.
function arc(a, b, bulge) {
  const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
  const [dx, dy] = [((a.y - b.y) / length) * bulge, ((b.x - a.x) / length) * bulge];
  const [start, end] = [border(a, b), border(b, a)];
  const [first, second] = (bulge ? [0.15, 0.85] : [1 / 3, 2 / 3]).map((share) => {
    const { x, y } = between(start, end, share);
    return { x: x + dx / 0.75, y: y + dy / 0.75 };
  });
  return curve(a, first, second, b);
}

// Versions of the route that bend to either side and touch none of the `obstacles`.
export function bentRoutes(route, obstacles) {
  if (isLaneRoute(route)) return [];
  const [start, a, b, c, d, end] = route;
  const length = Math.hypot(d.x - a.x, d.y - a.y) || 1;
  return BEND_OFFSETS.map((offset) => {
    const pushed = ({ x, y }) => ({
      x: x + ((a.y - d.y) / length) * offset,
      y: y + ((d.x - a.x) / length) * offset,
    });
    return [start, a, pushed(b), pushed(c), d, end];
  }).filter((candidate) => isClear(candidate, obstacles));
}

function loop(node, index) {
  const reach = node.h / 2 + 62 + 46 * index;
  const [left, right] = [-0.7, 0.7].map((side) => ({
    x: node.x + side * reach,
    y: node.y - reach,
  }));
  return curve(node, left, right, node);
}

// In a block diagram, a wire should leave one block on the right and enter the next on the left.
// The candidates bend over their whole length, only at the end, or only at the start.
function sideToSide(a, b) {
  const [start, end] = [
    { x: a.x + a.w / 2, y: a.y },
    { x: b.x - b.w / 2, y: b.y },
  ];
  const [left, right] = [start.x + 4, end.x - 10];
  if (right - left < 8) return [];
  const spans = [[left, right]];
  if (right - left > 2 * BEND_WIDTH)
    spans.push([right - BEND_WIDTH, right], [left, left + BEND_WIDTH]);
  return spans.map(([from, to]) => {
    const middle = (from + to) / 2;
    const bends = [
      [from, a.y],
      [middle, a.y],
      [middle, b.y],
      [to, b.y],
    ];
    return [start, ...bends.map(([x, y]) => ({ x, y })), end];
  });
}

// From the right side of `from` to the left side of `to`, along the horizontal lane at `y`.
function alongLane(from, to, y) {
  const start = { x: from.x + from.w / 2, y: from.y };
  const end = { x: to.x - to.w / 2, y: to.y };
  const [first, last] = [start.x + 16, end.x - 20].map((x) => ({ x, y }));
  const lane = [0, 1 / 3, 2 / 3, 1].map((share) => between(first, last, share));
  return [start, { x: first.x, y: start.y }, ...lane, { x: last.x, y: end.y }, end];
}

// The route from the end of a row to the start of the next, along the widest gap between them.
// There is none if other nodes fill that height.
function returning(upper, lower, nodes) {
  const inBetween = nodes.filter(({ y }) => y >= upper.y && y <= lower.y).map(footprint);
  let [bottom, widest, lane] = [upper.y, 0, 0];
  for (const { y, h } of inBetween.sort((p, q) => p.y - p.h / 2 - (q.y - q.h / 2))) {
    const gap = y - h / 2 - bottom;
    if (gap > widest) [widest, lane] = [gap, bottom + gap / 2];
    bottom = Math.max(bottom, y + h / 2);
  }
  return widest > 0 && alongLane(upper, lower, lane);
}

// The route above or below all the `obstacles`, if one of these touches none of the `nodes`.
function around(a, b, obstacles, nodes) {
  const { y, h } = enclosing([a, b, ...obstacles].map(footprint));
  const others = nodes.filter((node) => node !== a && node !== b);
  return [-1, 1]
    .map((side) => alongLane(a, b, y + side * (h / 2 + LANE_DISTANCE)))
    .find((route) => isClear(route, others));
}

function isClear(route, obstacles) {
  const span = enclosing(route);
  const near = obstacles.filter((node) => overlaps(node, span, 8));
  if (near.length === 0) return true;
  const touches = (point) => near.some((node) => overlaps(node, { ...point, w: 0, h: 0 }, 8));
  return !pointsAlong(route, SAMPLES).some(touches);
}

// The routes of all the links between `a` and `b`, from `a`. `b` is not to the left of `a`.
function bundle(a, b, links, nodes) {
  if (a === b) return links.map((_, index) => loop(a, index));
  const toNextRow = links.length === 1 && links[0].returns && returning(b, a, nodes);
  if (toNextRow) return [toNextRow.reverse()];
  const span = enclosing([a, b]);
  const obstacles = nodes.filter((node) => node !== a && node !== b && overlaps(node, span, 110));
  if (links.length === 1 && !links[0].part && (a.part || b.part)) {
    const route = sideToSide(a, b).find((candidate) => isClear(candidate, obstacles));
    if (route) return [route];
  }
  const isUpright = Math.abs(b.y - a.y) > b.x - a.x;
  const room = (link) => (isUpright ? link.box.w : footprint({ ...link, ...link.box }).h);
  const gap = 6 + Math.max(16, ...links.filter(({ box }) => box).map(room));
  const fan = (detour) =>
    links.map((_, i) => arc(a, b, detour + (i - (links.length - 1) / 2) * gap));
  const detour = DETOURS.find((d) => fan(d).every((route) => isClear(route, obstacles)));
  // A wire that ran behind the blocks in its way would look like the wires between them.
  const isHidden = detour === undefined && links.length === 1 && !links[0].part;
  const lane = isHidden && obstacles.some(({ part }) => part) && around(a, b, obstacles, nodes);
  return lane ? [lane] : fan(detour ?? 0);
}

export function routed(links, nodes) {
  const byId = new Map(nodes.map((node, index) => [node.id, { node, index }]));
  const bundles = new Map();
  for (const link of links) {
    const ends = [byId.get(link.from), byId.get(link.to)];
    const [a, b] = ends.sort((p, q) => p.node.x - q.node.x || p.index - q.index);
    const key = a.index * nodes.length + b.index;
    if (!bundles.has(key)) bundles.set(key, { a: a.node, b: b.node, members: [] });
    bundles.get(key).members.push(link);
  }
  return [...bundles.values()].flatMap(({ a, b, members }) =>
    bundle(a, b, members, nodes).map((route, i) => ({
      ...members[i],
      route: members[i].from === a.id ? route : route.reverse(),
    })),
  );
}
