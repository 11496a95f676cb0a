// Rows that explain the shading and the marks that a scene has.

import { FONT, svg, textWidth } from "./elements.js";
import { careMark, causeMark } from "./marks.js";
import { partBox, warningBadge } from "./symbols.js";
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
const CARE_MEANINGS = { repair: "Repaired", test: "Proof tested" };

// Each entry is a list of pieces, and each piece is its width and then its symbols.
function legendEntries(scene, colours) {
  const say = (text, after = 20) => [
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
      say(shading.title, 12),
      say(shading.low, 5),
      [SWATCHES * 5 + 6, ...Array.from({ length: SWATCHES }, swatch)],
      say(shading.high),
    ],
    badges && [[22, warningBadge({ x: 8, y: 0 }, colours)], say(badges)],
    ...used({ ...BOX_MEANINGS, ...scene.meanings }).map(([key, text]) => [
      [31, sample(key)],
      say(text),
    ]),
    ...used(CARE_MEANINGS).map(([key, text]) => [[19, careMark(key, 7, 0, colours)], say(text)]),
    ...causes
      .slice(0, MOST_CAUSES)
      .map((cause) => [[29, causeMark(cause, 12, 0)], say(cause.text)]),
    causes.length > MOST_CAUSES && [say(`and ${causes.length - MOST_CAUSES} more common causes`)],
    everySink && [say("Every sink must be reached")],
    scene.remark && [say(scene.remark)],
  ].filter(Boolean);
}

export function legend(scene, colours, room) {
  const element = svg("g", { class: "legend", "font-family": FONT, "font-size": LEGEND_SIZE });
  let [x, width, height] = [Infinity, 0, 0];
  for (const pieces of legendEntries(scene, colours)) {
    if (pieces.reduce((end, [own]) => end + own, x) > room) [x, height] = [0, height + LEGEND_ROW];
    for (const [own, ...symbols] of pieces) {
      element.append(svg("g", { transform: `translate(${x} ${height - 8})` }, symbols));
      x += own;
    }
    width = Math.max(width, x);
  }
  return { element, width, height: height && height + 4 };
}
