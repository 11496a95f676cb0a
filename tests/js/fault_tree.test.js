import assert from "node:assert/strict";
import { test } from "node:test";
import "./fake_browser.js";
import { foldsToFit, gatesAbove, placesInView } from "../../dashboard/canvas/js/tree_folds.js";
import { treeLayout } from "../../dashboard/canvas/js/tree_layout.js";

// `gates` maps each gate to its inputs, the top first. Every other name is an event.
function tree(gates, folded = []) {
  const names = new Set([...Object.keys(gates), ...Object.values(gates).flat()]);
  const nodes = [...names].map((id) =>
    id in gates ? { id, inputs: gates[id] } : { id, part: true },
  );
  return { top: Object.keys(gates)[0], nodes, folded: new Set(folded) };
}

// R is an input of both G and H. The gate U is not under the top.
const GATES = { T: ["G", "H"], G: ["a", "R"], H: ["R", "b"], R: ["c", "d"], U: ["e"] };
const visible = (scene) =>
  placesInView(scene)
    .map(({ node }) => node.id)
    .join("");
const sorted = (ids) => [...ids].sort().join("");

test("places come level by level, and a repeated gate is opened only once", () => {
  assert.equal(visible(tree(GATES)), "TUGHeaRRbcd");
  assert.equal(new Set(placesInView(tree(GATES)).map(({ key }) => key)).size, 11);
});

test("folding a gate opens a repeated input at its other place", () => {
  const places = placesInView(tree(GATES, ["G", "U"]));
  assert.equal(visible(tree(GATES, ["G", "U"])), "TUGHRbcd");
  assert.equal(places.at(-1).over.over.node.id, "H");
});

test("a branch for a printed page leaves out what is not under its top", () => {
  assert.equal(visible({ ...tree(GATES), top: "H", isBranch: true }), "HRbcd");
});

test("gates are folded to fit the width and the depth, but the top is always open", () => {
  const folds = (columns, levels, skipped) =>
    sorted(foldsToFit(tree(GATES), { columns, levels }, skipped));
  assert.equal(folds(99, 99), "U");
  assert.equal(folds(99, 2), "RU");
  assert.equal(folds(3, 99), "HRU");
  assert.equal(folds(1, 0), "GHRU");
  assert.equal(folds(99, 99, new Set(["R"])), "RU");
});

test("the gates above an event lie on one shortest allowed path", () => {
  assert.equal(sorted(gatesAbove(tree(GATES), ["c"])), "GRT");
  assert.equal(sorted(gatesAbove(tree(GATES), ["c"], ({ id }) => id !== "G")), "HRT");
  assert.equal(sorted(gatesAbove(tree(GATES), ["b", "e"])), "HTU");
});

test("a gate is centred above its inputs, which keep their order", () => {
  const [top, a, b, c] = treeLayout(tree({ T: ["a", "b", "c"] })).nodes;
  assert.deepEqual([top.x, b.x - a.x, a.y], [b.x, c.x - b.x, c.y]);
  assert.ok(a.x < b.x && top.y < a.y);
});

test("fourteen events under one gate form rows of five, five and four", () => {
  const [, ...events] = treeLayout(tree({ T: [..."abcdefghijklmn"] })).nodes;
  const rows = [...new Set(events.map(({ y }) => y))];
  assert.deepEqual(
    rows.map((y) => events.filter((event) => event.y === y).length),
    [5, 5, 4],
  );
});

test("a repeated gate says where it is open", () => {
  const places = treeLayout(tree(GATES)).nodes.filter(({ id }) => id === "R");
  const states = places.map((place) => [place.parent, place.isOpen, place.isOpenElsewhere]);
  assert.deepEqual(states, [
    ["G", true, false],
    ["H", false, true],
  ]);
});

test("no two boxes of a random tree overlap", () => {
  // Park and Miller's generator, with a fixed seed.
  let state = 1;
  const below = (limit) => (state = (state * 48271) % 2147483647) % limit;
  for (let trial = 0; trial < 30; trial += 1) {
    const gates = { g0: [] };
    for (let i = 1; i < 50; i += 1) {
      const name = below(4) === 0 ? `g${i}` : `event ${i} ${"x".repeat(below(25))}`;
      const parents = Object.values(gates);
      parents[below(parents.length)].push(name);
      if (name.startsWith("g")) gates[name] = [];
    }
    const { nodes } = treeLayout(tree(gates));
    assert.equal(nodes.length, 50);
    for (const [i, a] of nodes.entries()) {
      for (const b of nodes.slice(0, i)) {
        assert.ok(Math.abs(a.x - b.x) >= (a.w + b.w) / 2 || Math.abs(a.y - b.y) >= (a.h + b.h) / 2);
      }
    }
  }
});

test("a chain of 20,000 gates needs no recursion", () => {
  const chain = Array.from({ length: 20_000 }, (_, i) => [`g${i}`, [`g${i + 1}`]]);
  assert.equal(treeLayout(tree(Object.fromEntries(chain))).branches.length, 20_000);
});
