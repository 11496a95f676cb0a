// What is drawn around a part's box: its other units, its spares, its care and its common causes.

import { svg, textWidth } from "./elements.js";

export const SPARE_DROP = 26;
const MARK_SIZE = 10;
// Okabe and Ito's colours, darkened to carry white figures.
const CAUSE_COLOURS = ["#b35c00", "#007a5a", "#a3488f", "#1f6fb2", "#7a7200", "#b8372b"];
const CARE = {
  repair: "M2.6-2.2A3.4 3.4 0 1 0 3.4 .4M3-4.4v2.6H.4",
  test: "M-3 0l2.2 2.4L3-2.6",
};

function small(text, attributes) {
  return svg("text", { "font-size": MARK_SIZE, "text-anchor": "middle", ...attributes }, text);
}

export function stack({ w, h }, style) {
  const sheet = (by) => ({ x: by - w / 2, y: -by - h / 2, width: w, height: h, rx: 4 });
  return [7, 3.5].map((by) => svg("rect", { class: "stack", ...sheet(by), ...style }));
}

// A box that waits under the part, behind an open switch.
export function spare(text, { w, h }, stroke, colours) {
  const width = textWidth(text, MARK_SIZE) + 10;
  const [left, y] = [Math.max(10 - width / 2, 28 - w / 2), h / 2 + SPARE_DROP - 11];
  const line = { fill: "none", stroke, "stroke-width": 1.2 };
  const box = { x: left, y: y - 8, width, height: 16, rx: 3, "stroke-dasharray": "3 2" };
  return svg(
    "g",
    { class: "spare" },
    svg("path", { d: `M${left - 22} ${h / 2}V${y}h5l11-6M${left - 6} ${y}h6`, ...line }),
    [17, 6].map((back) => svg("circle", { cx: left - back, cy: y, r: 1.7, fill: stroke })),
    svg("rect", { ...box, ...line, fill: colours.paper }),
    small(text, { x: left + width / 2, y: y + 3.5, fill: colours.ink }),
  );
}

export function careMark(kind, x, y, colours) {
  const line = { stroke: colours.wire, "stroke-width": 1.1 };
  return svg(
    "g",
    { class: kind, transform: `translate(${x} ${y})` },
    svg("circle", { r: 6.5, fill: colours.paper, ...line, "stroke-width": 0.7 }),
    svg("path", { d: CARE[kind], fill: "none", ...line, stroke: colours.ink }),
  );
}

export function careMarks(item, { w, h }, colours) {
  const kinds = Object.keys(CARE).filter((kind) => item[kind]);
  return kinds.map((kind, i) => careMark(kind, w / 2 - 1 - 14 * i, h / 2 + 2, colours));
}

export function causeMark({ number, letter }, x, y) {
  const fill = CAUSE_COLOURS[(number - 1) % CAUSE_COLOURS.length];
  return svg(
    "g",
    { class: "cause", transform: `translate(${x} ${y})` },
    svg("path", { d: "M-12 0l5-7H7l5 7-5 7H-7z", fill }),
    small(`${letter}${number}`, { y: 3.5, fill: "#ffffff", "font-weight": "bold" }),
  );
}
