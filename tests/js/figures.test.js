import assert from "node:assert/strict";
import { test } from "node:test";

import { withPatterns } from "../../dashboard/canvas/js/chart_patterns.js";
import { FIGURE_SIZES, onPaper, roomOf } from "../../dashboard/canvas/js/figure_sizes.js";

const [COLUMN, , SLIDE] = FIGURE_SIZES;
const many = (count, trace) => Array.from({ length: count }, (_, i) => trace(`series ${i}`));
const distinct = (traces, look) => new Set(traces.map((t) => JSON.stringify(look(t)))).size;

test("text is reported at its size on paper", () => {
  // 85 mm are 240.9 pt, so a pixel of a figure 484 pixels wide is just under 0.5 pt.
  const paper = onPaper({ width: 484, height: 242, smallestText: 12 }, COLUMN);
  assert.deepEqual(paper, { width: 85, height: 42.5, points: 5.9, isReadable: false });
});

test("a figure that is too tall for a slide is reduced as a whole", () => {
  const { width, height } = roomOf(SLIDE);
  const paper = onPaper({ width, height: 2 * height, smallestText: 11 }, SLIDE);
  assert.deepEqual([paper.width, paper.height, paper.points].map(Math.round), [150, 160, 7]);
});

test("lines, points and bars differ without their colours", () => {
  const lines = withPatterns(
    many(20, (name) => ({ name, mode: "lines" })),
    {},
  );
  assert.equal(
    distinct(lines, ({ line, marker }) => [line.dash, marker?.symbol]),
    20,
  );
  const points = withPatterns(
    many(7, (name) => ({ name, mode: "markers" })),
    {},
  );
  assert.equal(
    distinct(points, ({ marker }) => marker.symbol),
    7,
  );
  const bars = withPatterns(
    many(8, (name) => ({ name, type: "bar" })),
    {},
  );
  assert.equal(
    distinct(bars, ({ marker }) => marker.pattern.shape),
    8,
  );
});

test("a series keeps the symbol that it asks for if no other has it", () => {
  const asking = (name) => ({ name, mode: "markers", marker: { symbol: "star" } });
  const [first, second] = withPatterns(many(2, asking), {});
  assert.equal(first.marker.symbol, "star");
  assert.notEqual(second.marker.symbol, "star");
});
