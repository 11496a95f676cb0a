// The fake element's top left corner is at (100, 50) in the window.

import assert from "node:assert/strict";
import { test } from "node:test";
import "./fake_browser.js";
import { Viewport } from "../../dashboard/canvas/js/viewport.js";

// Without its padding of 12 pixels, the viewport has 800 by 400 for the drawing.
function viewportOn(bounds, legend = { legendWidth: 0, legendHeight: 0 }) {
  const viewport = Object.assign(new Viewport(2), legend);
  Object.assign(viewport.element, { clientWidth: 824, clientHeight: 424 });
  viewport.drawing.layout.bounds = bounds;
  viewport.fit();
  return viewport;
}

const WIDE = { x: 500, y: 100, w: 1000, h: 200 };

test("a drawing is centred, at the largest scale that fits", () => {
  assert.deepEqual(viewportOn(WIDE).view, { x: 12, y: 132, scale: 0.8 });
  assert.deepEqual(viewportOn({ x: 0, y: 0, w: 10, h: 10 }).view, { x: 412, y: 212, scale: 2 });
});

test("the legend takes height only from a drawing that would lie under it", () => {
  const legend = { legendWidth: 300, legendHeight: 100 };
  assert.equal(viewportOn({ x: 0, y: 0, w: 100, h: 400 }, legend).view.scale, 1);
  assert.deepEqual(viewportOn({ x: 0, y: 0, w: 400, h: 400 }, legend).view, {
    x: 412,
    y: 262,
    scale: 0.75,
  });
});

test("window and drawing coordinates convert both ways", () => {
  const viewport = viewportOn(WIDE);
  assert.deepEqual(viewport.onSurface({ x: 1000, y: 0 }), { x: 812, y: 132 });
  assert.deepEqual(viewport.pointAt({ clientX: 912, clientY: 182 }), { x: 1000, y: 0 });
});

test("zooming keeps the point under the pointer, and stops at its limit", () => {
  const [viewport, pointer] = [viewportOn(WIDE), { clientX: 192, clientY: 222 }];
  for (const [factor, scale] of [
    [2.5, 2],
    [1000, 4],
  ]) {
    viewport.zoom(factor, pointer);
    assert.deepEqual([viewport.pointAt(pointer), viewport.view.scale], [{ x: 100, y: 50 }, scale]);
  }
});

test("the view follows a growing drawing until the user pans", () => {
  const viewport = viewportOn(WIDE);
  viewport.drawing.layout.bounds = { ...WIDE, w: 1280 };
  viewport.keepInView();
  assert.deepEqual(viewport.view, { x: 99.5, y: 149.5, scale: 0.625 });
  viewport.panning({ clientX: 0, clientY: 0 }).drag({ clientX: 900, clientY: -20 });
  viewport.keepInView();
  assert.deepEqual(viewport.view, { x: 999.5, y: 129.5, scale: 0.625 });
});

test("revealing moves the view only for something that is out of sight", () => {
  const viewport = viewportOn(WIDE);
  viewport.zoomTo({ x: 0, y: 0 });
  viewport.reveal([{ x: 300, y: 100, w: 20, h: 20 }]);
  assert.deepEqual(viewport.view, { x: 412, y: 212, scale: 1 });
  viewport.reveal([{ x: 900, y: 100, w: 20, h: 20 }]);
  assert.deepEqual(viewport.view, { x: -488, y: 112, scale: 1 });
});
