// The SVG for a gate or an event: a box with its text, and its symbol under that.

import { svg } from "./elements.js";
import { SPARE_DROP } from "./shapes.js";
import { at, symbolAttributes, partBox, tooltip, textElement } from "./symbols.js";
import { STEM, SYMBOL_HEIGHT, TAG_SIZE } from "./tree_layout.js";

// The origin is at the top centre of each outline.
const OR_OUTLINE = "M-16 27Q-16 7 0 0Q16 7 16 27Q0 19-16 27z";
const OUTLINES = {
  and: "M-15 26V14a15 14 0 0 1 30 0V26z",
  or: OR_OUTLINE,
  atleast: OR_OUTLINE,
  xor: `${OR_OUTLINE}M-16 31Q0 23 16 31Q0 23-16 31`,
  not: "M0 0a3 3 0 0 0 0 6a3 3 0 0 0 0-6M0 6L18 27H-18z",
  event: "M0 0a12 12 0 0 0 0 24a12 12 0 0 0 0-24",
  house: "M-12 24V10L0 0L12 10V24z",
  transfer: "M0 0L16 26H-16z",
};

// What is written in a symbol: the text, its baseline and its size.
function inscription(kind, { min, inputs, uses }) {
  if (kind === "transfer") return ["+", 22, 15];
  if (kind === "atleast") {
    const text = `${min}/${inputs.length}`;
    return [text, 19, text.length > 4 ? 8 : 11];
  }
  if (inputs) return [kind.toUpperCase(), kind === "not" ? 25 : 19, 8.5];
  return [uses > 1 ? `×${uses}` : "", kind === "house" ? 20 : 15.5, uses > 99 ? 8 : 10];
}

function foldButton(colours) {
  const line = { stroke: colours.wire, "stroke-width": 1.1 };
  return at(
    { x: -27, y: 16 },
    { class: "fold" },
    svg("title", {}, "Fold this branch"),
    svg("circle", { r: 10, fill: "transparent" }),
    svg("circle", { r: 6, fill: colours.paper, ...line }),
    svg("path", { d: "M-3 0h6", ...line }),
  );
}

function logicSymbol(node, colours) {
  const kind = node.isFolded ? "transfer" : (node.type ?? (node.part ? "event" : "house"));
  const usual = node.shared ? colours.shared : node.part ? colours.part : colours.ink;
  const lacksInputs = node.inputs?.length < (node.min ?? 1);
  const stroke = node.lit ? colours.lit : node.failed ? colours.warning : usual;
  const fill = node.part || node.isFolded || node.state ? colours.partFill : colours.paper;
  const style = { fill, stroke, "stroke-width": node.lit ? 2.4 : 1.4, "stroke-linejoin": "round" };
  const [text, y, size] = inscription(kind, node);
  const help = node.isOpenElsewhere ? "Go to where it is drawn" : "Unfold this branch";
  const tagPlace = node.inputs ? { x: 20, "text-anchor": "start" } : {};
  return [
    svg(
      "g",
      { class: `symbol ${kind}` },
      node.isFolded && svg("title", {}, help),
      svg("path", { d: OUTLINES[kind], ...style }),
      lacksInputs &&
        svg("path", {
          class: "editing-mark",
          d: OUTLINES[kind],
          ...style,
          stroke: colours.warning,
        }),
      text &&
        textElement(node.isOpenElsewhere ? "↗" : text, y, size, colours.ink, {
          class: node.isFolded && "editing-mark",
        }),
    ),
    node.tag &&
      textElement(node.tag, node.inputs ? 16 : SYMBOL_HEIGHT + 8, TAG_SIZE, colours.ink, tagPlace),
    node.isOpen && foldButton(colours),
  ];
}

// The transfer-out symbol, which marks the gate that transfer-in symbols elsewhere refer to.
function transferOut({ w }, colours) {
  const style = { fill: colours.paper, stroke: colours.ink, "stroke-width": 1.1 };
  return svg("path", { class: "continued", d: `M${-w / 2 - 5} -5l5 10h-10z`, ...style });
}

export function treeSymbol(node, colours) {
  const drop = node.h / 2 + STEM + (node.spares ? SPARE_DROP : 0);
  const plain = { ...colours, part: colours.wire, partFill: colours.paper };
  return at(
    node,
    { ...symbolAttributes(node, "node"), "data-key": node.key },
    tooltip(node),
    svg("path", { d: `M0 ${node.h / 2}V${drop}`, stroke: colours.wire, "stroke-width": 1.4 }),
    partBox(node, node, node.part ? colours : plain),
    node.isContinued && transferOut(node, colours),
    at({ x: 0, y: drop }, {}, logicSymbol(node, colours)),
  );
}

export function branchSymbol({ d, lit }, colours) {
  const style = { stroke: lit ? colours.lit : colours.wire, "stroke-width": lit ? 3 : 1.4 };
  return svg("path", { class: "line", d, fill: "none", ...style });
}
