import assert from "node:assert/strict";
import { test } from "node:test";
import "./fake_browser.js";
import { networkLayout } from "../../dashboard/canvas/js/network_layout.js";
import { pathOf, pointOn, routed } from "../../dashboard/canvas/js/routes.js";

const circle = (id, x, y) => ({ id, x, y, w: 20, h: 20, round: true });
const block = (id, x, y) => ({ id, x, y, w: 60, h: 40, part: true });
const link = (from, to, more) => ({ id: from + to, from, to, ...more });
const rounded = ({ x, y }) => [x, y].map((value) => Math.round(value * 1e6) / 1e6 + 0);
const ends = ({ route }) => [rounded(route[0]), rounded(route[5])];

// The Bernstein form of the curve, which routes.js does not use.
function bezier([, ...controls], t) {
  const weights = [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t ** 2 * (1 - t), t ** 3];
  const along = (axis) => weights.reduce((sum, weight, i) => sum + weight * controls[i][axis], 0);
  return { x: along("x"), y: along("y") };
}

const samples = (route) => Array.from({ length: 201 }, (_, i) => bezier(route, i / 200));
const areApart = (a, b) =>
  Math.abs(a.x - b.x) >= (a.w + b.w) / 2 || Math.abs(a.y - b.y) >= (a.h + b.h) / 2;

test("a route is a cubic Bézier curve between two straight segments", () => {
  const route = [
    [-5, 0],
    [0, 0],
    [10, 40],
    [70, -20],
    [90, 30],
    [99, 30],
  ].map(([x, y]) => ({ x, y }));
  for (const t of [0, 0.2, 0.5, 1])
    assert.deepEqual(rounded(pointOn(route, t)), rounded(bezier(route, t)));
  assert.equal(pathOf(route), "M-5.0 0.0L0.0 0.0C10.0 40.0 70.0 -20.0 90.0 30.0L99.0 30.0");
});

test("a single link runs straight from rim to rim, in its own direction", () => {
  const nodes = [circle("a", 0, 0), circle("b", 300, 400)];
  const [forward] = routed([link("a", "b")], nodes);
  assert.deepEqual(ends(forward), [
    [6, 8],
    [294, 392],
  ]);
  assert.deepEqual(rounded(bezier(forward.route, 0.5)), [150, 200]);
  assert.deepEqual(ends(routed([link("b", "a")], nodes)[0]), [
    [294, 392],
    [6, 8],
  ]);
});

test("a wire leaves a block on the right and enters the next on the left", () => {
  const [wire] = routed([link("a", "b")], [block("a", 0, 0), block("b", 200, 150)]);
  assert.deepEqual(ends(wire), [
    [30, 0],
    [170, 150],
  ]);
});

test("parallel and opposite links fan out evenly, further apart than their boxes are high", () => {
  const box = { w: 50, h: 30 };
  const links = [link("a", "b", { box }), link("b", "a", { box }), link("a", "b", { box })];
  const routes = routed(links, [circle("a", 0, 0), circle("b", 300, 0)]);
  const [top, middle, bottom] = routes.map(({ route }) => rounded(bezier(route, 0.5))[1]);
  assert.deepEqual([middle, top + bottom], [0, 0]);
  assert.ok(bottom > box.h);
});

test("a link goes round a node that lies in its way", () => {
  const obstacle = block("m", 150, 0);
  const [{ route }] = routed([link("a", "b")], [circle("a", 0, 0), circle("b", 300, 0), obstacle]);
  assert.ok(samples(route).every((point) => areApart({ ...point, w: 0, h: 0 }, obstacle)));
});

test("loops at one node nest, and two nodes at one position give finite routes", () => {
  const nodes = [circle("a", 0, 0), circle("b", 0, 0)];
  const [inner, outer, between] = routed([link("a", "a"), link("a", "a"), link("a", "b")], nodes);
  assert.ok(bezier(outer.route, 0.5).y < bezier(inner.route, 0.5).y);
  assert.ok(bezier(inner.route, 0.5).y < -10);
  assert.ok(between.route.every(({ x, y }) => Number.isFinite(x + y)));
});

test("the boxes of crossing links do not overlap, and the bounds hold everything", () => {
  const corners = { a: [0, 0], b: [300, 0], c: [0, 300], d: [300, 300] };
  const { nodes, links, notes, bounds } = networkLayout({
    nodes: Object.entries(corners).map(([id, [x, y]]) => ({ id, x, y })),
    links: [link("a", "d", { part: true }), link("c", "b", { part: true })],
    notes: [{ id: 0, text: "Far away", x: 900, y: -200 }],
  });
  assert.ok(areApart(links[0].box, links[1].box));
  for (const { x, y, w, h } of [...nodes, ...notes, ...links.map(({ box }) => box)]) {
    assert.ok(Math.abs(x - bounds.x) + w / 2 <= bounds.w / 2 + 1e-9);
    assert.ok(Math.abs(y - bounds.y) + h / 2 <= bounds.h / 2 + 1e-9);
  }
});

test("a junction's name goes on a side that has no link", () => {
  const nodes = [
    { id: "m", x: 0, y: 0 },
    { id: "above", x: 0, y: -200 },
  ];
  const [lower, upper] = networkLayout({ nodes, links: [link("m", "above")] }).nodes;
  assert.ok(lower.label.y > 0 && upper.label.y < 0);
});

test("a vote counts its inputs, and only a block with no one-way wire is two-way", () => {
  const oneWay = { directed: true };
  const { nodes, links } = networkLayout({
    nodes: [
      block("a", 0, 0),
      block("b", 0, 200),
      block("m", 0, 100),
      { id: "v", x: 200, y: 100, vote: 2 },
    ],
    links: [link("a", "m"), link("m", "b"), link("a", "v", oneWay), link("b", "v", oneWay)],
  });
  assert.equal(nodes[3].voteLabel, "2/2");
  const twoWay = [...nodes, ...links].filter(({ bothWays }) => bothWays);
  assert.deepEqual(
    twoWay.map(({ id }) => id),
    ["m", "am", "mb"],
  );
});
