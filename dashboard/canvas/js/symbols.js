// The SVG for one node or link, and the marks around a part: its units, spares, maintenance,
// failure modes and common causes. Styles are attributes, so that an exported file needs no CSS.

import { svg, textWidth } from "./elements.js";
import { pathOf, pointOn } from "./routes.js";
import { inkOnShade, shade } from "./palette.js";
import { CAPTION_SIZE, LINE_HEIGHT, NAME_SIZE, NOTE_SIZE, SPARE_DROP, roleOf } from "./shapes.js";

const FADED = 0.72;
const STATES = ["part", "shared", "lit", "failed", "badged", "stray", "placeholder", "subsystem"];
const LEAST_TINTED = 0.03;

function rectangle({ w, h }, grow, attributes) {
  const [width, height] = [w + 2 * grow, h + 2 * grow];
  return svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: 4 + grow, ...attributes });
}

export function at({ x, y }, attributes, ...children) {
  const transform = `translate(${x.toFixed(1)} ${y.toFixed(1)})`;
  return svg("g", { transform, ...attributes }, ...children);
}

export function textElement(text, y, size, fill, attributes = {}) {
  return svg("text", { y, "font-size": size, fill, "text-anchor": "middle", ...attributes }, text);
}

function textLines({ lines, note }, ink, noteInk, noteStyle) {
  const top = -(lines.length * LINE_HEIGHT + (note ? 12 : 0)) / 2 + 11.5;
  return [
    ...lines.map((line, i) => textElement(line, top + i * LINE_HEIGHT, NAME_SIZE, ink)),
    note &&
      textElement(note, top + lines.length * LINE_HEIGHT - 2, CAPTION_SIZE, noteInk, noteStyle),
  ];
}

export function warningBadge(place, colours) {
  return at(
    place,
    { class: "badge" },
    svg("circle", { r: 8, fill: colours.warning, stroke: colours.paper, "stroke-width": 1.5 }),
    svg("path", { d: "M0-4.5V1M0 3V4.8", stroke: colours.paper, "stroke-width": 2 }),
  );
}

function cross({ w, h }, colours) {
  const [x, y] = [w / 2, h / 2];
  const d = `M${-x} ${-y}L${x} ${y}M${-x} ${y}L${x} ${-y}`;
  return svg("path", {
    class: "cross",
    d,
    stroke: colours.warning,
    "stroke-width": 1.8,
    opacity: 0.55,
  });
}

const MARK_SIZE = 10;
// Okabe and Ito's colours, darkened so that white text on them is legible.
const CAUSE_COLOURS = ["#b35c00", "#007a5a", "#a3488f", "#1f6fb2", "#7a7200", "#b8372b"];
const MAINTENANCE_ICONS = {
  repair: "M2.6-2.2A3.4 3.4 0 1 0 3.4 .4M3-4.4v2.6H.4",
  test: "M-3 0l2.2 2.4L3-2.6",
  modes: "M-2.8 3V-2.4L0 1.2L2.8-2.4V3",
  maintenance: "M0-4V0L2.8 1.8",
};

function smallText(text, attributes) {
  return svg("text", { "font-size": MARK_SIZE, "text-anchor": "middle", ...attributes }, text);
}

// The outlines behind a part that has several units.
function stack({ w, h }, style) {
  const sheet = (by) => ({ x: by - w / 2, y: -by - h / 2, width: w, height: h, rx: 4 });
  return [7, 3.5].map((by) => svg("rect", { class: "stack", ...sheet(by), ...style }));
}

// The symbol for spares: a box under the part, connected through an open switch.
function spare({ spares: text, isUpright }, { w, h }, stroke, colours) {
  const width = textWidth(text, MARK_SIZE) + 10;
  const [left, y] = [
    isUpright ? 31 : Math.max(10 - width / 2, 28 - w / 2),
    h / 2 + SPARE_DROP - 11,
  ];
  const line = { fill: "none", stroke, "stroke-width": 1.2 };
  const box = { x: left, y: y - 8, width, height: 16, rx: 3, "stroke-dasharray": "3 2" };
  return svg(
    "g",
    { class: "spare" },
    svg("path", { d: `M${left - 22} ${h / 2}V${y}h5l11-6M${left - 6} ${y}h6`, ...line }),
    [17, 6].map((back) => svg("circle", { cx: left - back, cy: y, r: 1.7, fill: stroke })),
    svg("rect", { ...box, ...line, fill: colours.paper }),
    smallText(text, { x: left + width / 2, y: y + 3.5, fill: colours.ink }),
  );
}

export function maintenanceMark(kind, x, y, colours) {
  const line = { stroke: colours.wire, "stroke-width": 1.1 };
  return svg(
    "g",
    { class: kind, transform: `translate(${x} ${y})` },
    svg("circle", { r: 6.5, fill: colours.paper, ...line, "stroke-width": 0.7 }),
    svg("path", { d: MAINTENANCE_ICONS[kind], fill: "none", ...line, stroke: colours.ink }),
  );
}

function maintenanceMarks(item, { w, h }, colours) {
  const kinds = Object.keys(MAINTENANCE_ICONS).filter((kind) => item[kind]);
  return kinds.map((kind, i) => maintenanceMark(kind, w / 2 - 1 - 14 * i, h / 2 + 2, colours));
}

export function causeMark({ number, letter }, x, y) {
  const fill = CAUSE_COLOURS[(number - 1) % CAUSE_COLOURS.length];
  return svg(
    "g",
    { class: "cause", transform: `translate(${x} ${y})` },
    svg("path", { d: "M-12 0l5-7H7l5 7-5 7H-7z", fill }),
    smallText(`${letter}${number}`, { y: 3.5, fill: "#ffffff", "font-weight": "bold" }),
  );
}

function tags(item) {
  const role = roleOf(item).toUpperCase();
  return [
    role,
    item.voteLabel && `vote ${item.voteLabel}`,
    item.capacity ?? item.units,
    item.demand,
    item.bothWays && "⇄ two-way",
  ];
}

// The box of anything that can fail, on a node or on a link.
export function partBox(item, box, colours) {
  const isShaded = item.level !== undefined && !item.stray;
  const isPlain = isShaded || item.faded;
  const outline = item.shared ? colours.shared : isPlain ? colours.wire : colours.part;
  const hasWarning = item.failed || item.stray;
  const stroke = item.lit ? colours.lit : hasWarning ? colours.warning : outline;
  const ink = isShaded ? inkOnShade(item.level) : item.stray ? colours.wire : colours.ink;
  const isHollow = item.faded || item.stray || item.placeholder;
  const fill = isShaded ? shade(item.level) : isHollow ? colours.paper : colours.partFill;
  const dashes = item.stray ? "1.5 3" : item.placeholder && "6 4";
  const style = { fill, stroke, "stroke-width": item.lit ? 3 : 1.4, "stroke-dasharray": dashes };
  const [x, y] = [box.w / 2, box.h / 2];
  const above = tags(item).filter(Boolean).join(" · ");
  const tagInk = above === roleOf(item).toUpperCase() ? colours.terminal : colours.ink;
  // In an upright drawing the wires meet the top and the bottom of a box, so its marks stand aside.
  const tagStyle = {
    "font-weight": "bold",
    ...(item.isUpright && !item.source && { x: 9, "text-anchor": "start" }),
  };
  const bars = `M${6 - x} ${-y}V${y}M${x - 6} ${-y}V${y}`;
  return [
    rectangle(box, item.shared ? 8 : 5, { class: "halo", fill: "none" }),
    ...(item.units ? stack(box, { ...style, "stroke-width": 1 }) : []),
    item.spares && spare(item, box, stroke, colours),
    item.shared && rectangle(box, 3, { fill: colours.paper, stroke, "stroke-width": 1.2 }),
    rectangle(box, 0, { class: "body", ...style }),
    item.subsystem && svg("path", { d: bars, stroke, "stroke-width": 1.4 }),
    item.failed && cross(box, colours),
    ...textLines(box, ink, ink, { opacity: 0.8, "font-style": item.placeholder && "italic" }),
    above && textElement(above, -y - (item.units ? 10 : 6), 11, tagInk, tagStyle),
    ...maintenanceMarks(item, box, colours),
    ...(item.causes ?? []).slice(0, 3).map((cause, i) => causeMark(cause, -x, 15 * i - y)),
    item.badged && warningBadge({ x, y: -y }, colours),
  ];
}

function junction(node, colours) {
  const r = node.w / 2;
  const tone = node.badged ? colours.warning : colours.terminal;
  const isShaded = node.level !== undefined;
  const stroke = node.lit ? colours.lit : roleOf(node) && !isShaded ? tone : colours.wire;
  const fill = node.vote || (node.sink && !node.source) ? colours.paper : stroke;
  const noteInk = roleOf(node) && !isShaded ? tone : colours.ink;
  const voteInk = isShaded ? inkOnShade(node.level) : colours.ink;
  return [
    svg("circle", { class: "halo", r: Math.max(r + 6, 15), fill: "none" }),
    svg("circle", {
      class: "body",
      r,
      fill: isShaded ? shade(node.level) : fill,
      stroke,
      "stroke-width": 2,
    }),
    node.sink && !node.vote && !isShaded && svg("circle", { r: r - 4, fill: stroke }),
    node.vote && textElement(node.voteLabel, 4.5, NAME_SIZE, voteInk, { "font-weight": "bold" }),
    node.failed && cross(node, colours),
    node.badged && !node.vote && warningBadge({ x: 0, y: 0 }, colours),
    at(node.label, {}, textLines(node.label, colours.ink, noteInk, { "font-weight": "bold" })),
  ];
}

export function symbolAttributes(item, kind) {
  const states = STATES.filter((state) => item[state]);
  return { class: [kind, ...states].join(" "), "data-id": item.id, opacity: item.faded && FADED };
}

export function tooltip(item) {
  return svg("title", {}, [item.id, item.detail].filter(Boolean).join("\n"));
}

export function nodeSymbol(node, colours) {
  const body = node.part ? partBox(node, node, colours) : junction(node, colours);
  return at(node, symbolAttributes(node, "node"), tooltip(node), body);
}

export function noteSymbol(note, colours) {
  const place = { x: 8 - note.w / 2, "text-anchor": "start" };
  const line = (text, i) =>
    textElement(text, 17 - note.h / 2 + i * LINE_HEIGHT, NOTE_SIZE, colours.ink, place);
  return at(
    note,
    { class: "note", "data-note": String(note.id) },
    rectangle(note, 5, { class: "halo", fill: "none" }),
    rectangle(note, 0, { fill: colours.noteFill, rx: 2 }),
    note.lines.map(line),
  );
}

function arrowhead(route, fill) {
  const tip = route.at(-1);
  const before =
    route.findLast((point) => Math.hypot(point.x - tip.x, point.y - tip.y) > 0.5) ?? tip;
  const degrees = (Math.atan2(tip.y - before.y, tip.x - before.x) * 180) / Math.PI;
  const transform = `rotate(${degrees.toFixed(1)})`;
  return at(tip, {}, svg("path", { class: "arrow", d: "M0 0L-11 5.2V-5.2Z", fill, transform }));
}

// A shape at the share `t` of a route, turned to follow it.
function along(route, t, attributes) {
  const [a, b] = [t - 0.05, t + 0.05].map((share) => pointOn(route, share));
  const transform = `rotate(${((Math.atan2(b.y - a.y, b.x - a.x) * 180) / Math.PI).toFixed(1)})`;
  return at(pointOn(route, t), {}, svg("path", { ...attributes, transform }));
}

// The two arrowheads are in the middle, because at a junction they could belong to any wire.
function bothWays({ route, box }, fill) {
  const d = "M11 0L2 5V-5ZM-11 0L-2 5V-5Z";
  return along(route, box ? 0.2 : 0.5, { class: "both-ways", d, fill });
}

// The direction in which a two-way link carries its flow.
function flowArrow({ route, backwards }, fill) {
  const d = backwards ? "M-8 0L6 7V-7Z" : "M8 0L-6 7V-7Z";
  return along(route, backwards ? 0.12 : 0.88, { class: "flow-arrow", d, fill });
}

// When zoomed out, a link's box is too small to see, so its line is shaded too. The border keeps
// pale shades visible on white, and dark shades in the dark theme.
function tint(path, level, colours) {
  const width = 1.5 + 3.5 * level;
  return [
    svg("path", { class: "tint", ...path, stroke: colours.wire, "stroke-width": width + 1.4 }),
    svg("path", { class: "tint", ...path, stroke: shade(level), "stroke-width": width }),
  ];
}

export function lineSymbol(link, colours) {
  const path = { d: pathOf(link.route), fill: "none" };
  const isBlue = link.flow > 0 || (link.part && link.level === undefined && !link.faded);
  const usual = isBlue ? colours.part : colours.wire;
  const stroke = link.lit ? colours.lit : link.failed || link.stray ? colours.warning : usual;
  const tip = stroke === colours.wire && !link.faded ? colours.ink : stroke;
  const style = {
    stroke,
    "stroke-width": Math.max(link.lit ? 3.2 : 1.5, 1.5 + 3.5 * (link.flow ?? 0)),
    "stroke-dasharray": link.failed ? "5 4" : link.stray && "1.5 3",
  };
  return svg(
    "g",
    symbolAttributes(link, "link"),
    tooltip(link),
    svg("path", { class: "halo", ...path }),
    svg("path", { class: "line", ...path, ...style }),
    link.level > LEAST_TINTED && tint(path, link.level, colours),
    link.directed && arrowhead(link.route, tip),
    link.flow > 0 && !link.directed ? flowArrow(link, tip) : link.bothWays && bothWays(link, tip),
  );
}

export function linkBoxSymbol(link, colours) {
  // An opaque backing keeps the line from showing through a faded box.
  const { opacity, ...attributes } = symbolAttributes(link, "link-box");
  const backing = (link.faded || !link.part) && rectangle(link.box, 0, { fill: colours.paper });
  const body = link.part
    ? partBox(link, link.box, colours)
    : textElement(link.capacity, 4, CAPTION_SIZE, colours.ink, { "font-weight": "bold" });
  const box = svg("g", { opacity }, body);
  return at(link.box, attributes, tooltip(link), backing, box);
}
