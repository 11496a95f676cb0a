// A drawing as the export menu offers it. One that is too large to read at the chosen size is
// rearranged: a network is drawn closer together or turned, and a tree is split into branches.

import { figure, treeBranches, withoutEditingMarks } from "./figure.js";
import { onPaper, roomOf } from "./figure_sizes.js";
import { networkLayout, withMarks } from "./network_layout.js";
import { PAPER } from "./palette.js";
import { pointOn } from "./routes.js";
import { overlaps } from "./shapes.js";

// The search lays a network out some dozens of times. A larger one would not be readable anyway.
const MOST_REARRANGED = 150;
// The factors on the distances along the flow, and across it.
const ALONG = [1, 0.92, 0.85, 0.78, 0.7, 0.62, 0.55, 0.48, 0.42, 0.36];
const ACROSS = [0.7, 0.85, 1, 1.2, 1.4, 1.6, 1.9];
const ROOM_FOR_ARROW = 23;
const ROOM_FOR_CAUSE = 20;
const WIRE_SAMPLES = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];
const BRANCH_COLUMNS = [8, 6, 5, 4, 3];
const BRANCH_LEVELS = [8, 3];
// A rearrangement has to enlarge the text by this factor to be worth the change.
const LEAST_GAIN = 1.04;
// In grey, the orange of a highlight would look like a plain wire.
const GREY_PAPER = { ...PAPER, lit: "#000000", wire: "#8c8c8c" };

// The number of places where symbols touch each other, or a wire is too short or runs under a symbol.
function collisions({ nodes, links, notes }) {
  const labels = nodes
    .filter(({ label }) => label)
    .map(({ x, y, label }) => ({ x: x + label.x, y: y + label.y, w: label.w - 8, h: label.h - 4 }));
  const linkBoxes = links.filter(({ box }) => box).map((link) => withMarks(link, link.box));
  const withCauses = (node) => ({ ...node, w: node.w + (node.causes ? ROOM_FOR_CAUSE : 0) });
  const boxes = [
    ...nodes.map((node) => withMarks(node, withCauses(node))),
    ...linkBoxes,
    ...labels,
    ...notes,
  ];
  const touching = boxes.flatMap((a, i) => boxes.slice(0, i).filter((b) => overlaps(a, b, 5)));
  const covering = ({ id, from, to, route }) => {
    const points = WIRE_SAMPLES.map((t) => ({ ...pointOn(route, t), w: 0, h: 0 }));
    const others = [
      ...nodes.filter((node) => node.id !== from && node.id !== to),
      ...links.filter((link) => link.box && link.id !== id).map(({ box }) => box),
      ...notes,
    ];
    return others.filter((box) => points.some((point) => overlaps(box, point)));
  };
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const short = links.filter(({ from, to }) =>
    overlaps(byId.get(from), byId.get(to), ROOM_FOR_ARROW),
  );
  return touching.length + short.length + links.flatMap(covering).length;
}

// The arrangement that fits best in `room` with no more collisions than the drawing has, if any.
// Of those that fit equally well, it is the least changed or, if upright, the shortest.
function closestNetwork(scene, room, isUpright) {
  const allowed = collisions(networkLayout(scene));
  let best = { scale: 0 };
  for (const along of isUpright ? ALONG.toReversed() : ALONG) {
    for (const across of isUpright ? ACROSS : [1, 0.85]) {
      const move = (item) => {
        const [x, y] = [item.x * along, item.y * across];
        return isUpright ? { ...item, x: y, y: x, isUpright } : { ...item, x, y };
      };
      const [nodes, notes] = [scene.nodes.map(move), scene.notes.map(move)];
      const links = scene.links.map((link) => ({ ...link, isUpright }));
      const moved = { ...scene, nodes, links, notes, isUpright };
      const layout = networkLayout(moved);
      const scale = Math.min(1, room.width / layout.bounds.w, room.height / layout.bounds.h);
      // A layout that had to push nodes apart would have ragged rows.
      const isInPlace = layout.nodes.every(({ x, y }, i) => x === nodes[i].x && y === nodes[i].y);
      const isBetter = isInPlace && scale > LEAST_GAIN * best.scale;
      if (isBetter && collisions(layout) <= allowed) best = { scale, moved };
    }
  }
  return best.moved;
}

// Other arrangements of the scene, from the least changed to the most.
function* rearrangements(scene, room) {
  if (scene.top !== undefined) {
    for (const columns of BRANCH_COLUMNS) {
      for (const levels of BRANCH_LEVELS) {
        const { branches, isWhole } = treeBranches(scene, { columns, levels });
        if (isWhole && branches.length > 1) yield [branches, "The tree is split into branches."];
      }
    }
  } else if (scene.nodes.length + scene.links.length <= MOST_REARRANGED) {
    const plain = withoutEditingMarks(scene);
    const closer = closestNetwork(plain, room, false);
    if (closer) yield [[closer], "The parts are closer together."];
    const upright = closestNetwork(plain, room, true);
    if (upright) yield [[upright], "The drawing runs from top to bottom."];
  }
}

function drawingFigure(scene, { size, isGrey, mayRearrange }) {
  const room = roomOf(size);
  const options = { title: scene.title, room, colours: isGrey ? GREY_PAPER : PAPER };
  const asDrawn = figure([scene], options);
  let best = asDrawn;
  if (onPaper(best, size).isReadable) return best;
  for (const [scenes, rearrangement] of rearrangements(scene, room)) {
    const other = { ...figure(scenes, options), rearrangement };
    const { isReadable } = onPaper(other, size);
    if (isReadable || other.smallestText > LEAST_GAIN * best.smallestText) best = other;
    if (isReadable) break;
  }
  return { ...(mayRearrange ? best : asDrawn), rearrangement: best.rearrangement };
}

// The subject of the export menu, as figure_menu.js describes it.
export function drawingSubject(scene) {
  const unset = [...scene.nodes, ...scene.links].filter((item) => item.placeholder).length;
  const parts = unset === 1 ? "One part still has" : `${unset} parts still have`;
  return {
    stem: scene.file,
    figure: (choice) => drawingFigure(scene, choice),
    advice: scene.top === undefined ? "group parts into subsystems" : "fold some branches",
    remark: unset > 0 ? `${parts} a placeholder life, which the figure does not mark.` : "",
  };
}
