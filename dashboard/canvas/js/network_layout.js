// The layout of a network: the size of each node, the route of each link, and a position for each
// label. Labels are placed greedily, each at the first candidate that overlaps nothing placed so
// far, which takes quadratic time in the number of links.

import { placeMistakes } from "./mistake_marks.js";
import { bentRoutes, isLaneRoute, pointOn, routed } from "./routes.js";
import {
  distinguishing,
  enclosing,
  footprint,
  junctionNote,
  nodeShape,
  noteShape,
  overlaps,
  textBox,
} from "./shapes.js";
import { spacedApart } from "./spacing.js";

const LABEL_SPOTS = [0.5, 0.4, 0.6, 0.3, 0.7, 0.22, 0.78];
// With more links than this there is seldom free space, and curved links would only add clutter.
const MAX_LINKS_TO_BEND = 24;
const BARE_BOX = { w: 24, h: 13, lines: [] };
const SIDES = [
  [0, -1],
  [0, 1],
  [-1, 0],
  [1, 0],
  [-1, -1],
  [1, -1],
  [-1, 1],
  [1, 1],
];

// Moves a link's box along the link to a free position. If there is none, tries `otherRoutes()`.
function placeLinkBox(link, occupied, otherRoutes) {
  const spotOn = (route) =>
    LABEL_SPOTS.map((t) => ({ ...link.box, ...pointOn(route, t) })).find(
      (spot) => !occupied.some((other) => overlaps(spot, other, 2)),
    );
  let spot = spotOn(link.route);
  const other = spot ? undefined : otherRoutes().find(spotOn);
  if (other) [link.route, spot] = [other, spotOn(other)];
  link.box = spot ?? { ...link.box, ...pointOn(link.route, 0.5) };
  occupied.push(withMarks(link, link.box));
}

export function withMarks({ units, spares, capacity, part }, box) {
  const marked = footprint({ ...box, units, spares, capacity, part });
  return { ...marked, w: Math.max(box.w, spares ? 150 : 0) };
}

// A link that can fail has a box. A wire has one only to hold the text of its capacity.
function withBox(link, name) {
  if (link.part)
    return { ...link, box: link.bare ? BARE_BOX : textBox(name, link.caption, "label") };
  return link.capacity
    ? { ...link, box: { ...textBox("", link.capacity, "junction"), h: 16 } }
    : link;
}

// Among one-way wires, a block that conducts in both directions is marked, and so are its wires.
function markDirections(nodes, links) {
  const byId = new Map(nodes.map((node) => [node.id, Object.assign(node, { degree: 0 })]));
  const isMixed = links.some((link) => link.directed);
  const oneWay = new Set();
  for (const link of links) {
    const ends = [byId.get(link.from), byId.get(link.to)];
    for (const end of ends) end.degree += 1;
    if (link.directed) ends.forEach((end) => oneWay.add(end));
    else if (isMixed && !link.part) link.bothWays = true;
    if (!link.part && ends.some((end) => end.stray)) link.stray = true;
  }
  for (const node of nodes.filter(
    (candidate) => candidate.part && candidate.degree > 1 && !oneWay.has(candidate),
  )) {
    Object.assign(node, { isTwoWay: true, bothWays: isMixed });
  }
}

function otherNodes(link, nodes) {
  return nodes.filter(({ id }) => id !== link.from && id !== link.to);
}

function headingsFrom(route) {
  const [start] = route;
  const ahead = isLaneRoute(route) ? [route[1]] : [route[2], pointOn(route, 0.4)];
  return ahead.map(({ x, y }) => Math.atan2(y - start.y, x - start.x));
}

// A junction's name goes on the first side that has no link, or else on the least crowded side.
function placeName(node, name, headings) {
  // A label with a demand or a capacity is wide, so a link that passes nearby would cross it.
  const tolerated = node.demand || node.capacity ? 0.1 : 0.45;
  const crowding = ([dx, dy]) =>
    Math.max(tolerated, ...headings.map((heading) => Math.cos(heading - Math.atan2(dy, dx))));
  const [dx, dy] = SIDES.reduce((best, side) =>
    crowding(side) < crowding(best) - 0.05 ? side : best,
  );
  const box = textBox(name, junctionNote(node), "junction");
  const reach = (node.w / 2) * (dx && dy ? 0.4 : 1);
  node.label = { ...box, x: dx * (reach + box.w / 2), y: dy * (reach + box.h / 2) };
}

// Routes for a drawing that runs from top to bottom: those of its mirror image in the diagonal.
function routedUpright(links, nodes) {
  const mirrored = (box) => box && { ...box, x: box.y, y: box.x, w: box.h, h: box.w };
  const mirroredLink = (link) => ({
    ...link,
    box: mirrored(link.box),
    route: link.route?.map(({ x, y }) => ({ x: y, y: x })),
  });
  // An arrow ends above the outlines that stand behind a part with several units.
  const outer = (node) => (node.units ? { ...node, y: node.y - 3.5, h: node.h + 7 } : node);
  return routed(links.map(mirroredLink), nodes.map(outer).map(mirrored)).map(mirroredLink);
}

// While a node `isDragged`, it may pass over the others.
export function networkLayout(scene, isDragged = false) {
  const idsOf = (items) => items.map(({ id }) => id);
  const blockNameOf = distinguishing(idsOf(scene.nodes.filter(({ part }) => part)), "block");
  const labelOf = distinguishing(idsOf([...scene.nodes, ...scene.links]), "label");
  const shapes = scene.nodes.map((node) => nodeShape(node, blockNameOf(node.id)));
  const nodes = isDragged ? shapes : spacedApart(shapes);
  const sized = scene.links.map((link) => withBox(link, labelOf(link.id)));
  const links = scene.isUpright ? routedUpright(sized, nodes) : routed(sized, nodes);
  markDirections(nodes, links);
  const notes = (scene.notes ?? []).map(noteShape);
  const ends = new Map(nodes.map((node) => [node.id, { headings: [], inputs: 0 }]));
  const occupied = [...nodes];
  for (const link of links) {
    const otherRoutes = () =>
      links.length > MAX_LINKS_TO_BEND ? [] : bentRoutes(link.route, otherNodes(link, nodes));
    if (link.box) placeLinkBox(link, occupied, otherRoutes);
    else occupied.push({ ...pointOn(link.route, 0.5), w: 0, h: 0 });
    ends.get(link.from).headings.push(...headingsFrom(link.route));
    ends.get(link.to).headings.push(...headingsFrom(link.route.toReversed()));
    ends.get(link.to).inputs += 1;
  }
  for (const node of nodes) {
    if (node.vote) node.voteLabel = `${node.vote}/${ends.get(node.id).inputs}`;
    const headings = node.vote && !scene.isUpright ? [] : ends.get(node.id).headings;
    if (node.round) placeName(node, labelOf(node.id), headings);
    const extra = node.label ?? { x: 0, y: -6, w: node.w + 12, h: node.h + 20 };
    occupied.push({ ...extra, x: node.x + extra.x, y: node.y + extra.y }, withMarks(node, node));
  }
  occupied.push(...notes);
  const mistakes = placeMistakes(scene.mistakes ?? [], [...nodes, ...links], occupied);
  const corners = links.flatMap(({ route }) => (isLaneRoute(route) ? route : []));
  return { nodes, links, notes, mistakes, bounds: enclosing([...occupied, ...corners]) };
}
