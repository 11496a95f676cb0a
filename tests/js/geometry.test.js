// Text, boxes, shades and arranging. In the fake browser a character is half the font size wide.

import assert from "node:assert/strict";
import { test } from "node:test";
import "./fake_browser.js";
import { ARRANGEMENTS } from "../../dashboard/canvas/js/arranging.js";
import { wrapped } from "../../dashboard/canvas/js/elements.js";
import { shade } from "../../dashboard/canvas/js/palette.js";
import { enclosing, nodeShape, overlaps } from "../../dashboard/canvas/js/shapes.js";

// Together they reach from -10 to 130 across, and from -5 to 100 down.
const BOXES = [
  { id: "a", x: 0, y: 0, w: 20, h: 10 },
  { id: "c", x: 100, y: 20, w: 60, h: 30 },
  { id: "b", x: 30, y: 90, w: 40, h: 20 },
];
const ARRANGED = {
  "Align left": { a: [0, 0], b: [10, 90], c: [20, 20] },
  "Align in a column": { a: [60, 0], b: [60, 90], c: [60, 20] },
  "Align right": { a: [120, 0], b: [110, 90], c: [100, 20] },
  "Align top": { a: [0, 0], b: [30, 5], c: [100, 10] },
  "Align in a row": { a: [0, 47.5], b: [30, 47.5], c: [100, 47.5] },
  "Align bottom": { a: [0, 95], b: [30, 90], c: [100, 85] },
  "Distribute across": { a: [0, 0], b: [50, 90], c: [100, 20] },
  "Distribute down": { a: [0, 0], b: [30, 90], c: [100, 45] },
};

for (const { name, places } of ARRANGEMENTS) {
  test(name, () => {
    const positions = places(BOXES).map(([id, x, y]) => [id, [x, y]]);
    assert.deepEqual(Object.fromEntries(positions), ARRANGED[name]);
  });
}

test("the enclosing box of boxes, of points and of nothing", () => {
  assert.deepEqual(enclosing(BOXES), { x: 60, y: 47.5, w: 140, h: 105 });
  assert.deepEqual(
    enclosing([
      { x: 1, y: 8 },
      { x: 5, y: 2 },
    ]),
    { x: 3, y: 5, w: 4, h: 6 },
  );
  assert.deepEqual(enclosing([]), { x: 0, y: 0, w: 0, h: 0 });
});

test("boxes that only touch overlap within a margin", () => {
  const beside = { ...BOXES[0], x: 20 };
  assert.deepEqual([overlaps(BOXES[0], beside), overlaps(BOXES[0], beside, 1)], [false, true]);
});

test("text is broken at spaces, else inside a word, and cut with an ellipsis", () => {
  const tenCharacters = (text, maxLines) => wrapped(text, 10, 50, maxLines);
  assert.deepEqual(tenCharacters("Feed pumps", 1), ["Feed pumps"]);
  assert.deepEqual(tenCharacters("Main feed pump A", 3), ["Main feed", "pump A"]);
  assert.deepEqual(tenCharacters("Speisewasserpumpe", 2), ["Speisewass", "erpumpe"]);
  assert.deepEqual(tenCharacters("Speisewasserpumpe", 1), ["Speisewas…"]);
  assert.deepEqual(tenCharacters("🔥".repeat(11), 2), ["🔥".repeat(10), "🔥"]);
});

test("a block is wide enough for its name, and a caption is not cut inside a number", () => {
  const block = nodeShape({
    id: "Emergency pump 1",
    part: true,
    caption: "β=2.5, η=12345, γ=123456789",
  });
  assert.ok(block.w > 16 * 6.5);
  assert.equal(block.note, "β=2.5, η=12345, …");
});

test("a higher level is always darker, so that shades can be printed in grey", () => {
  const luma = (level) => {
    const [red, green, blue] = shade(level).match(/\d+/g);
    return 0.299 * red + 0.587 * green + 0.114 * blue;
  };
  for (let step = 0; step < 20; step += 1) assert.ok(luma((step + 1) / 20) < luma(step / 20));
});
