// The SVG for one node or link. Styles are attributes, so that an exported file needs no CSS.

import { svg } from "./elements.js";
import { inkOnShade, shade } from "./palette.js";
import { CAPTION_SIZE, LINE_HEIGHT, NAME_SIZE, roleOf } from "./shapes.js";

const FADED = 0.72;
const LEAST_TINTED = 0.03;

function rectangle({ w, h }, grow, attributes) {
  const [width, height] = [w + 2 * grow, h + 2 * grow];
  return svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: 4 + grow, ...attributes });
}

function at({ x, y }, attributes, ...children) {
  const transform = `translate(${x.toFixed(1)} ${y.toFixed(1)})`;
  return svg("g", { transform, ...attributes }, ...children);
}

function words(text, y, size, fill, attributes = {}) {
  return svg("text", { y, "font-size": size, fill, "text-anchor": "middle", ...attributes }, text);
}

function textLines({ lines, note }, ink, noteInk, noteStyle) {
  const top = -(lines.length * LINE_HEIGHT + (note ? 12 : 0)) / 2 + 11.5;
  return [
    ...lines.map((line, i) => words(line, top + i * LINE_HEIGHT, NAME_SIZE, ink)),
    note && words(note, top + lines.length * LINE_HEIGHT - 2, CAPTION_SIZE, noteInk, noteStyle),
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

// The box of anything that can fail, on a node or on a link.
export function partBox(item, box, colours) {
  const isShaded = item.level !== undefined;
  const isPlain = isShaded || item.faded;
  const outline = item.shared ? colours.shared : isPlain ? colours.wire : colours.part;
  const stroke = item.lit ? colours.lit : item.failed ? colours.warning : outline;
  const ink = isShaded ? inkOnShade(item.level) : colours.ink;
  const fill = isShaded ? shade(item.level) : item.faded ? colours.paper : colours.partFill;
  return [
    rectangle(box, item.shared ? 8 : 5, { class: "halo", fill: "none" }),
    item.shared && rectangle(box, 3, { fill: colours.paper, stroke, "stroke-width": 1.2 }),
    rectangle(box, 0, { class: "body", fill, stroke, "stroke-width": item.lit ? 3 : 1.4 }),
    item.failed && cross(box, colours),
    ...textLines(box, ink, ink, { opacity: 0.8 }),
    item.badged && warningBadge({ x: box.w / 2, y: -box.h / 2 }, colours),
  ];
}

function block(node, colours) {
  const tags = [roleOf(node).toUpperCase(), node.tally && `vote ${node.tally}`].filter(Boolean);
  const ink = node.tally ? colours.ink : colours.terminal;
  return [
    ...partBox(node, node, colours),
    tags.length > 0 && words(tags.join(" · "), -node.h / 2 - 6, 11, ink, { "font-weight": "bold" }),
  ];
}

function junction(node, colours) {
  const r = node.w / 2;
  const stroke = node.lit ? colours.lit : roleOf(node) ? colours.terminal : colours.wire;
  const fill = node.vote || (node.sink && !node.source) ? colours.paper : stroke;
  return [
    svg("circle", { class: "halo", r: Math.max(r + 6, 15), fill: "none" }),
    svg("circle", { class: "body", r, fill, stroke, "stroke-width": 2 }),
    node.sink && !node.vote && svg("circle", { r: r - 4, fill: stroke }),
    node.vote && words(node.tally, 4.5, NAME_SIZE, colours.ink, { "font-weight": "bold" }),
    node.failed && cross(node, colours),
    at(
      node.label,
      {},
      textLines(node.label, colours.ink, colours.terminal, { "font-weight": "bold" }),
    ),
  ];
}

function identity(item, kind) {
  const states = ["part", "shared", "lit", "failed", "badged"].filter((state) => item[state]);
  return { class: [kind, ...states].join(" "), "data-id": item.id, opacity: item.faded && FADED };
}

function tooltip(item) {
  return svg("title", {}, [item.id, item.detail].filter(Boolean).join("\n"));
}

export function nodeSymbol(node, colours) {
  const body = node.part ? block(node, colours) : junction(node, colours);
  return at(node, identity(node, "node"), tooltip(node), body);
}

function arrowhead(route, fill) {
  const tip = route[5];
  const before =
    route.findLast((point) => Math.hypot(point.x - tip.x, point.y - tip.y) > 0.5) ?? tip;
  const degrees = (Math.atan2(tip.y - before.y, tip.x - before.x) * 180) / Math.PI;
  const transform = `rotate(${degrees.toFixed(1)})`;
  return at(tip, {}, svg("path", { class: "arrow", d: "M0 0L-10 4.2V-4.2Z", fill, transform }));
}

// From far away a link's box is a speck, so the line carries the shade too. The rim keeps pale
// shades visible on white, and dark ones in the dark theme.
function tint(path, level, colours) {
  const width = 1.5 + 3.5 * level;
  return [
    svg("path", { class: "tint", ...path, stroke: colours.wire, "stroke-width": width + 1.4 }),
    svg("path", { class: "tint", ...path, stroke: shade(level), "stroke-width": width }),
  ];
}

export function lineSymbol(link, colours) {
  const [start, a, b, c, d, end] = link.route.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`);
  const path = { d: `M${start}L${a}C${b} ${c} ${d}L${end}`, fill: "none" };
  const usual = link.part && link.level === undefined && !link.faded ? colours.part : colours.wire;
  const stroke = link.lit ? colours.lit : link.failed ? colours.warning : usual;
  const style = {
    stroke,
    "stroke-width": link.lit ? 3.2 : 1.5,
    "stroke-dasharray": link.failed && "5 4",
  };
  return svg(
    "g",
    identity(link, "link"),
    tooltip(link),
    svg("path", { class: "halo", ...path }),
    svg("path", { class: "line", ...path, ...style }),
    link.level > LEAST_TINTED && tint(path, link.level, colours),
    link.directed && arrowhead(link.route, stroke),
  );
}

export function linkBoxSymbol(link, colours) {
  // An opaque backing keeps the line from showing through a faded box.
  const { opacity, ...attributes } = identity(link, "link-box");
  const backing = link.faded && rectangle(link.box, 0, { fill: colours.paper });
  const box = svg("g", { opacity }, partBox(link, link.box, colours));
  return at(link.box, attributes, tooltip(link), backing, box);
}
