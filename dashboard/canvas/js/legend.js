// One row that explains the shading, the badges and shared parts, where a scene has them.

import { FONT, svg, textWidth } from "./elements.js";
import { partBox, warningBadge } from "./symbols.js";
import { shade } from "./palette.js";

export const LEGEND_HEIGHT = 24;
const LEGEND_SIZE = 12;
const SWATCHES = 20;

export function legend(scene, colours) {
  const element = svg("g", { class: "legend", "font-family": FONT, "font-size": LEGEND_SIZE });
  let width = 0;
  const put = (room, ...symbols) => {
    element.append(svg("g", { transform: `translate(${width} ${LEGEND_HEIGHT / 2})` }, ...symbols));
    width += room;
  };
  const say = (text, after) =>
    put(textWidth(text, LEGEND_SIZE) + after, svg("text", { y: 4, fill: colours.ink }, text));

  if (scene.shading) {
    const swatch = (_, i) =>
      svg("rect", { x: i * 5, y: -5, width: 5.5, height: 10, fill: shade(i / (SWATCHES - 1)) });
    say(scene.shading.title, 12);
    say(scene.shading.low, 5);
    put(SWATCHES * 5 + 6, Array.from({ length: SWATCHES }, swatch));
    say(scene.shading.high, 22);
  }
  if (scene.badges) {
    put(22, warningBadge({ x: 8, y: 0 }, colours));
    say(scene.badges, 22);
  }
  if ([...scene.nodes, ...scene.links].some((item) => item.shared)) {
    const sample = partBox({ shared: true }, { w: 18, h: 9, lines: [] }, colours);
    put(31, svg("g", { transform: "translate(13)" }, sample));
    say("One part in several places", 22);
  }
  if (scene.everySink) say("Every sink must be reached", 22);
  return { element, width };
}
