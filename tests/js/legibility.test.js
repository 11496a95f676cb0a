// Nothing in a drawing hides anything else: blocks, wires, the marks of mistakes, and long names.

import assert from "node:assert/strict";
import { test } from "node:test";
import "./fake_browser.js";
import { continuesClick } from "../../dashboard/canvas/js/double_clicks.js";
import { wrappedName } from "../../dashboard/canvas/js/elements.js";
import { networkLayout, withMarks } from "../../dashboard/canvas/js/network_layout.js";
import { pointsAlong } from "../../dashboard/canvas/js/routes.js";
import { shiftToFreeSpot } from "../../dashboard/canvas/js/spacing.js";

const block = (id, x, y) => ({ id, x, y, part: true });
const wire = (from, to, more) => ({ id: from + to, from, to, directed: true, ...more });
const row = (names, y, pitch = 130) => [...names].map((id, i) => block(id, i * pitch, y));
const laidOut = (nodes, links = [], mistakes = []) => networkLayout({ nodes, links, mistakes });
const areApart = (a, b) =>
  Math.abs(a.x - b.x) >= (a.w + b.w) / 2 || Math.abs(a.y - b.y) >= (a.h + b.h) / 2;
const areAllApart = (boxes) =>
  boxes.every((a, i) => boxes.slice(0, i).every((b) => areApart(a, b)));

test("no two nodes overlap, however crowded their coordinates are, and the result is stable", () => {
  let state = 1;
  const random = (most) => (state = (state * 48271) % 2147483647) % most;
  for (const size of [1, 50, 300, 1000]) {
    const crowded = Array.from({ length: 60 }, (_, i) => ({
      ...block(`${"N".repeat(random(40))}${i}`, random(size), random(size)),
      part: i % 4 > 0,
    }));
    const { nodes } = laidOut(crowded);
    assert.ok(areAllApart(nodes));
    const again = laidOut(crowded.map((node, i) => ({ ...node, x: nodes[i].x, y: nodes[i].y })));
    assert.ok(again.nodes.every((node) => !node.isDisplaced));
  }
});

test("a crowded row stays a row in the same order", () => {
  const { nodes } = laidOut(row("abcdefgh", 0, 35));
  assert.ok(nodes.every(({ x, y }, i) => y === 0 && (i === 0 || x > nodes[i - 1].x + 68)));
});

test("dropped blocks move together, the shortest way, and only if they must", () => {
  const box = (x, y) => ({ x, y, w: 60, h: 40 });
  assert.deepEqual(shiftToFreeSpot([box(100, 0)], [box(0, 0)]), { x: 0, y: 0 });
  const { x, y } = shiftToFreeSpot([box(0, -10), box(200, -10)], [box(0, 0), box(200, 70)]);
  assert.ok(x === 0 && y <= -30 && y > -60);
});

test("a return wire and a wire past a long row run behind no block", () => {
  const rows = [...row("abcdefghijklmnop", 0, 100), ...row("qrstuvwx", 90)];
  const [returning] = laidOut(rows, [wire("p", "q", { returns: true })]).links;
  const { nodes, links } = laidOut(rows, [wire("a", "p")]);
  for (const { route } of [returning, ...links]) {
    const points = pointsAlong(route, 200).map((point) => ({ ...point, w: -1, h: -1 }));
    assert.ok(points.every((point) => nodes.every((node) => areApart(point, node))));
  }
  assert.deepEqual(returning.route.at(-1), { x: -34, y: 90 });
});

test("the labels of mistakes cover no block and no other label", () => {
  const marks = [
    { place: "b", side: "out", label: "Leads nowhere" },
    { place: "c", side: "in", label: "Not reached" },
    { place: "deleted", label: "Not reached" },
  ];
  const { nodes, mistakes } = laidOut(row("abcd", 0), [], marks);
  assert.equal(mistakes.length, 2);
  assert.ok(areAllApart([...nodes, ...mistakes]));
  assert.ok(mistakes.every(({ ring }) => ring.x > 130 + 34 && ring.x < 260 - 34));
});

test("a long name keeps its end", () => {
  assert.deepEqual(wrappedName("Main feed water pump 12", 10, 50, 2), ["Main feed", "…pump 12"]);
  assert.deepEqual(wrappedName("Speisewasserpumpe2", 10, 50, 1), ["Spei…umpe2"]);
  assert.deepEqual(wrappedName("Wait…", 10, 50, 1), ["Wait…"]);
});

test("long names look different wherever they differ", () => {
  const start = "Cooling water circulation pump of the turbine hall";
  for (const end of ["", " discharge isolation valve motor"]) {
    const { nodes } = laidOut([block(`${start} A${end}`, 0, 0), block(`${start} B${end}`, 200, 0)]);
    assert.match(nodes[0].lines.at(-1), / A…?$/);
    assert.match(nodes[1].lines.at(-1), / B…?$/);
  }
});

test("a second click continues the first only if it is soon and near", () => {
  const click = (timeStamp, clientX) => ({ timeStamp, clientX, clientY: 0 });
  const seconds = [click(200, 2), click(900, 2), click(200, 30)];
  assert.deepEqual(
    seconds.map((second) => continuesClick(click(0, 0), second)),
    [true, false, false],
  );
});

test("the capacity of a wire has a place on it, and a sink's demand is never cut short", () => {
  const demand = "needs 1,250,000 barrels/day";
  const ends = [
    { id: "s", x: 0, y: 0 },
    { id: "t", x: 300, y: 0, sink: true, demand },
  ];
  const { nodes, links } = laidOut(ends, [wire("s", "t", { capacity: "50 MW" }), wire("s", "t")]);
  assert.deepEqual(
    links.map(({ box }) => box?.note),
    ["50 MW", undefined],
  );
  assert.equal(nodes[1].label.note, `SINK · ${demand}`);
});

test("a block gives way to the capacity that is written above another", () => {
  const gap = (more) => {
    const [upper, lower] = laidOut([block("a", 0, 0), { ...block("b", 0, 45), ...more }]).nodes;
    return lower.y - upper.y;
  };
  assert.equal(gap({}), 45);
  assert.ok(gap({ capacity: "50 MW" }) >= 40 + 17);
});

test("parallel links leave room for the capacities above their boxes", () => {
  const ends = [
    { id: "s", x: 0, y: 0 },
    { id: "t", x: 300, y: 0 },
  ];
  const unit = (id) => ({ id, from: "s", to: "t", part: true, units: "1 of 2", capacity: "2 × 5" });
  const { links } = laidOut(ends, [..."ABC"].map(unit));
  assert.ok(areAllApart(links.map((link) => withMarks(link, link.box))));
  assert.equal(new Set(links.map(({ box }) => Math.round(box.x))).size, 1);
});
