// The legend, which explains the shading and the marks that a scene uses.

import { FONT, svg, textWidth } from "./elements.js";
import { maintenanceMark, causeMark, partBox, warningBadge } from "./symbols.js";
import { shade } from "./palette.js";

const LEGEND_ROW = 20;
const MOST_CAUSES = 6;
const LEGEND_SIZE = 12;
const SWATCHES = 20;
const SAMPLE_BOX = { w: 18, h: 9, lines: [] };
const BOX_MEANINGS = {
  shared: "One part in several places",
  stray: "On no path: makes no difference",
  placeholder: "Life not set yet",
};
const MAINTENANCE_MEANINGS = { repair: "Repaired", test: "Proof tested" };

// Each entry is a list of pieces, and each piece is its width and then its symbols.
function legendEntries(scene, colours) {
  const textPiece = (text, after = 20) => [
    textWidth(text, LEGEND_SIZE) + after,
    svg("text", { y: 4, fill: colours.ink }, text),
  ];
  const items = [...scene.nodes, ...scene.links];
  const used = (meanings) => Object.entries(meanings).filter(([key]) => items.some((i) => i[key]));
  const swatch = (_, i) =>
    svg("rect", { x: i * 5, y: -5, width: 5.5, height: 10, fill: shade(i / (SWATCHES - 1)) });
  const sample = (key) =>
    svg("g", { transform: "translate(13)" }, partBox({ [key]: true }, SAMPLE_BOX, colours));
  const { shading, badges, everySink, causes = [] } = scene;
  return [
    shading && [
      textPiece(shading.title, 12),
      textPiece(shading.low, 5),
      [SWATCHES * 5 + 6, ...Array.from({ length: SWATCHES }, swatch)],
      textPiece(shading.high),
    ],
    badges && [[22, warningBadge({ x: 8, y: 0 }, colours)], textPiece(badges)],
    ...used({ ...BOX_MEANINGS, ...scene.meanings }).map(([key, text]) => [
      [31, sample(key)],
      textPiece(text),
    ]),
    ...used(MAINTENANCE_MEANINGS).map(([key, text]) => [
      [19, maintenanceMark(key, 7, 0, colours)],
      textPiece(text),
    ]),
    ...causes
      .slice(0, MOST_CAUSES)
      .map((cause) => [[29, causeMark(cause, 12, 0)], textPiece(cause.text)]),
    causes.length > MOST_CAUSES && [
      textPiece(`and ${causes.length - MOST_CAUSES} more common causes`),
    ],
    everySink && [textPiece("Every sink must be reached")],
    scene.remark && [textPiece(scene.remark)],
  ].filter(Boolean);
}

export function legend(scene, colours, maxWidth) {
  const element = svg("g", { class: "legend", "font-family": FONT, "font-size": LEGEND_SIZE });
  let [x, width, height] = [Infinity, 0, 0];
  for (const pieces of legendEntries(scene, colours)) {
    if (pieces.reduce((end, [pieceWidth]) => end + pieceWidth, x) > maxWidth)
      [x, height] = [0, height + LEGEND_ROW];
    for (const [pieceWidth, ...symbols] of pieces) {
      element.append(svg("g", { transform: `translate(${x} ${height - 8})` }, symbols));
      x += pieceWidth;
    }
    width = Math.max(width, x);
  }
  return { element, width, height: height && height + 4 };
}
