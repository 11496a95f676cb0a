// What the figures of charts and of drawings are put together from.
//
// A part is {element, height}, with its origin at its top left. A figure is {element, width,
// height, smallestText}, where the element is a whole SVG. All lengths are in pixels.

import { FONT, svg, wrapped } from "./elements.js";
import { SMALL_TEXT } from "./figure_sizes.js";
import { PAPER } from "./palette.js";

export const FIGURE_MARGIN = 6;
const PART_GAP = 6;
export const LINE_SPACING = 1.25;

// Lines of text, as a part.
export function paragraph(text, size, width, mostLines = 99) {
  const lines = text ? wrapped(text, size, width, mostLines) : [];
  const line = (words, i) => svg("text", { y: size * (1 + i * LINE_SPACING) - 1 }, words);
  return {
    element: svg("g", { "font-size": size, fill: PAPER.ink }, lines.map(line)),
    height: lines.length * size * LINE_SPACING,
  };
}

export function heightOf(parts) {
  const shown = parts.filter(({ height }) => height > 0);
  return shown.reduce((sum, { height }) => sum + height + PART_GAP, 0);
}

// `measure()`, while the SVG `element` is in the document. Only there does it have a geometry.
export function whileLaidOut(element, measure) {
  const hidden = svg("svg", { style: "position:fixed;top:0;left:0;visibility:hidden" }, element);
  document.body.append(hidden);
  try {
    return measure();
  } finally {
    element.remove();
    hidden.remove();
  }
}

export const fontSize = (text) => parseFloat(getComputedStyle(text).fontSize);

function drawnSize(text) {
  const { a, b } = text.getScreenCTM();
  return fontSize(text) * Math.hypot(a, b);
}

// The parts, one under another on white. `width` includes the margins.
export function stacked(parts, width, name) {
  const height = heightOf(parts) - PART_GAP + 2 * FIGURE_MARGIN;
  const placed = (part, i) => {
    const top = FIGURE_MARGIN + heightOf(parts.slice(0, i));
    return svg("g", { transform: `translate(${FIGURE_MARGIN} ${top})` }, part.element);
  };
  const viewBox = `0 0 ${width.toFixed(2)} ${height.toFixed(2)}`;
  const element = svg(
    "svg",
    { width, height, viewBox, "font-family": FONT, role: "img", "aria-label": name },
    // The background reaches past the edges, so that rounding leaves no transparent line there.
    svg("rect", { x: -1, y: -1, width: width + 2, height: height + 2, fill: PAPER.paper }),
    parts.map(placed),
  );
  const smallestText = whileLaidOut(element, () =>
    Math.min(...[...element.querySelectorAll("text")].map(drawnSize), SMALL_TEXT),
  );
  return { element, width, height, smallestText };
}
