// The legend, which explains the shading and the marks that a scene uses.

import { FONT, svg, textWidth, wrapped } from "./elements.js";
import { maintenanceMark, causeMark, partBox, warningBadge } from "./symbols.js";
import { shade } from "./palette.js";

const LEGEND_ROW = 20;
const LEGEND_LINE = 14;
const MOST_CAUSES = 6;
const LEGEND_SIZE = 12;
const SWATCHES = 20;
const SAMPLE_BOX = { w: 18, h: 9, lines: [] };
const BOX_MEANINGS = {
  shared: "One part in several places",
  stray: "On no path: makes no difference",
  placeholder: "Life not set yet",
};
const EDITING_MARKS = ["stray", "placeholder"];
const MAINTENANCE_MEANINGS = {
  repair: "Repaired",
  test: "Proof tested",
  modes: "Failure modes",
  maintenance: "Planned maintenance",
};

// Each entry is a list of pieces, as `legendRows` takes them.
function legendEntries(scene, colours) {
  const textPiece = (text, after) => ({ text, after });
  const items = [...scene.nodes, ...scene.links];
  const used = (meanings) => Object.entries(meanings).filter(([key]) => items.some((i) => i[key]));
  const swatch = (_, i) =>
    svg("rect", { x: i * 5, y: -5, width: 5.5, height: 10, fill: shade(i / (SWATCHES - 1)) });
  const sample = (key) =>
    svg(
      "g",
      { class: EDITING_MARKS.includes(key) && "editing-mark", transform: "translate(13)" },
      partBox({ [key]: true }, SAMPLE_BOX, colours),
    );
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
    scene.hasDemand && !scene.outage && [textPiece("Works while the whole demand is met")],
    scene.remark && [textPiece(scene.remark)],
  ].filter(Boolean);
}

// Sets entries side by side, in as many rows as they need. A piece of an entry is either its width
// and then its symbols, or {text, after}: words that may be wrapped, and the space after them.
export function legendRows(entries, colours, maxWidth, size = LEGEND_SIZE) {
  const element = svg("g", { class: "legend", "font-family": FONT, "font-size": size });
  const widthOf = (piece) => piece[0] ?? textWidth(piece.text, size) + (piece.after ?? 16);
  let [x, width, height] = [Infinity, 0, 0];
  const place = (...symbols) =>
    element.append(svg("g", { transform: `translate(${x} ${height - 8})` }, symbols));
  for (const pieces of entries) {
    const isTooWide = (rest) => rest.reduce((end, piece) => end + widthOf(piece), x) > maxWidth;
    if (isTooWide(pieces)) [x, height] = [0, height + LEGEND_ROW];
    pieces.forEach((piece, i) => {
      if (Array.isArray(piece)) place(...piece.slice(1));
      else {
        wrapped(piece.text, size, maxWidth - x, 4).forEach((line, number) => {
          if (number > 0) height += LEGEND_LINE;
          place(svg("text", { y: 4, fill: colours.ink }, line));
        });
      }
      x += widthOf(piece);
      width = Math.min(Math.max(width, x), maxWidth);
      // A title has a row of its own if the rest of its entry does not fit beside it.
      if (i === 0 && piece.text && pieces.length > 1 && isTooWide(pieces.slice(1)))
        [x, height] = [0, height + LEGEND_ROW];
    });
  }
  return { element, width, height: height && height + 4 };
}

// An entry is left out if any of its symbols matches the selector `omitted`.
export function legend(scene, colours, maxWidth, omitted) {
  const isOmitted = (symbol) =>
    symbol instanceof Element && (symbol.matches(omitted) || symbol.querySelector(omitted));
  const entries = legendEntries(scene, colours);
  const shown = entries.filter((pieces) => !(omitted && pieces.flat(2).some(isOmitted)));
  return legendRows(shown, colours, maxWidth);
}
