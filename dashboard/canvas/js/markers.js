// Markers that keep their size on the screen, so that the sources, the sinks, the selection
// and the mistakes stay visible when the view is zoomed out.

import { FONT, svg, wrappedName } from "./elements.js";
import { warningTriangle } from "./mistake_marks.js";
import { SCREEN, shade } from "./palette.js";
import { middleOf } from "./routes.js";
import { roleOf } from "./shapes.js";

const MOST_NAMED = 4;

function marker({ x, y }, kind, colour, text, level) {
  const outline = { stroke: SCREEN.paper, "stroke-width": 4, "paint-order": "stroke" };
  const font = { "font-family": FONT, "font-size": 12, "font-weight": "bold" };
  const isRing = kind === "selection";
  const isShaded = level !== undefined;
  const fill = isShaded ? shade(level) : kind === "sink" ? SCREEN.paper : colour;
  return svg(
    "g",
    { class: `marker ${kind}`, transform: `translate(${x} ${y})` },
    svg("circle", {
      r: isRing ? 11 : 7,
      fill: isRing ? "none" : fill,
      stroke: isShaded ? SCREEN.wire : colour,
      "stroke-width": isShaded ? 1.2 : 3,
    }),
    kind === "sink" && !isShaded && svg("circle", { r: 3, fill: colour }),
    text &&
      svg(
        "text",
        { y: isRing ? 26 : -14, "text-anchor": "middle", fill: colour, ...outline, ...font },
        wrappedName(text, 12, 200, 1),
      ),
  );
}

export function markers({ nodes, links, notes, mistakes = [] }, selection, onSurface) {
  const ids = new Set(selection);
  const terminals = ["source", "sink"].flatMap((role) => {
    const ends = nodes.filter((node) => node[role]);
    return ends.map((node, i) => {
      const label = roleOf(node).toUpperCase();
      const text = ends.length <= MOST_NAMED ? `${label} ${node.id}` : i === 0 && label;
      // A sink keeps the shade of its figure, and its warning if it gets too little.
      const colour = node.badged && node.demand ? SCREEN.warning : SCREEN.terminal;
      return marker(onSurface(node), role, colour, text, role === "sink" ? node.level : undefined);
    });
  });
  const selected = [...nodes, ...links, ...notes].filter(({ id }) => ids.has(id));
  const rings = selected.map((item) => {
    const name = selected.length <= MOST_NAMED && !item.text && item.id;
    return marker(onSurface(middleOf(item)), "selection", SCREEN.lit, name);
  });
  const warnings = mistakes.map(({ ring }) => warningTriangle(onSurface(ring), SCREEN));
  return [...terminals, ...rings, ...warnings];
}
