// The pointer gestures of the network editor. A gesture is an object with optional handlers:
// `click` if the pointer did not move, `drag` and `drop` if it did, and `end` in every case. If
// its click `isCommand`, the second click of a double click is dropped.

import { svg } from "./elements.js";
import { enclosing, nodeShape, overlaps } from "./shapes.js";
import { shiftToFreeSpot } from "./spacing.js";
import { middleOf, pathOf, pointsAlong } from "./routes.js";
import { writeNote } from "./text_entry.js";

export const GRID = 10;
const NODE_HIT_RADIUS = 12;
const WIRE_HIT_RADIUS = 16;
const ALIGN_WITHIN = 8;

// Snaps the point to the grid, or aligns it with a node that is almost in the same row or column.
function snapped(point, nodes) {
  const along = (axis) =>
    nodes.find((node) => Math.abs(node[axis] - point[axis]) < ALIGN_WITHIN)?.[axis] ??
    Math.round(point[axis] / GRID) * GRID;
  return { x: along("x"), y: along("y") };
}

export function nodeNear({ viewport }, event) {
  const point = { ...viewport.pointAt(event), w: 0, h: 0 };
  const distance = (node) => Math.hypot(node.x - point.x, node.y - point.y);
  const hitRadius = (node) =>
    (node.round ? NODE_HIT_RADIUS : NODE_HIT_RADIUS / 3) / viewport.view.scale;
  const near = viewport.drawing.layout.nodes.filter((node) =>
    overlaps(node, point, hitRadius(node)),
  );
  return near.sort((a, b) => distance(a) - distance(b))[0];
}

function linkNear({ viewport }, event) {
  const { x, y } = viewport.pointAt(event);
  let [nearest, shortest] = [undefined, WIRE_HIT_RADIUS / viewport.view.scale];
  for (const link of viewport.drawing.layout.links) {
    if (!overlaps(enclosing(link.route), { x, y, w: 0, h: 0 }, shortest)) continue;
    for (const point of pointsAlong(link.route, 48)) {
      const distance = Math.hypot(point.x - x, point.y - y);
      if (distance < shortest) [nearest, shortest] = [link, distance];
    }
  }
  return nearest;
}

function insertionMark(link) {
  return link ? [svg("path", { class: "target", d: pathOf(link.route) })] : [];
}

export function isOver({ element }, { clientX: x, clientY: y }) {
  const { left, top, right, bottom } = element.getBoundingClientRect();
  return x >= left && x <= right && y >= top && y <= bottom;
}

export function itemAt(editor, event) {
  const { nodes, links, notes } = editor.viewport.drawing.layout;
  const note = event.target.closest(".note");
  if (note) return notes.find(({ id }) => String(id) === note.dataset.note);
  const marked = event.target.closest(".mistake")?.dataset.place;
  if (marked) return [...nodes, ...links].find(({ id }) => id === marked);
  const symbol = event.target.closest("[data-id]");
  const item = [...nodes, ...links].find(({ id }) => id === symbol?.dataset.id);
  return item && !symbol.matches(".link") ? item : (nodeNear(editor, event) ?? item);
}

function newNode(editor, event, isBlock) {
  const { nodes } = editor.viewport.drawing.layout;
  const { x, y } = snapped(editor.viewport.pointAt(event), nodes);
  const node = { op: "node", id: editor.queue.claimName(isBlock ? "B" : "J"), x, y, part: isBlock };
  const shift = shiftToFreeSpot([nodeShape(node)], nodes);
  return { ...node, x: x + shift.x, y: y + shift.y };
}

function isBlockDiagram({ nodes, links }) {
  return nodes.some((node) => node.part) && !links.some((link) => link.part);
}

// Between junctions a link is itself the part that fails. Beside a block it is a one-way wire,
// which never points into a source or out of a sink.
function newLink(editor, a, b) {
  const isWire = editor.tool === "block" || a.part || b.part || isBlockDiagram(editor.scene);
  const directed = Boolean(isWire || a.vote || b.vote);
  const [from, to] = directed && ((b.source && !a.source) || (a.sink && !b.sink)) ? [b, a] : [a, b];
  const id = editor.queue.claimName(isWire ? "W" : "L");
  return { op: "link", id, from: from.id, to: to.id, part: !isWire, directed };
}

export const addsToSelection = (event) => event.shiftKey || event.ctrlKey || event.metaKey;

function pick(editor, item, event) {
  const others = addsToSelection(event) ? editor.scene.selection : [];
  if (!item) editor.select(others);
  else if (others.includes(item.id)) editor.select(others.filter((id) => id !== item.id));
  else editor.select([...others, item.id]);
}

// The new part is selected, so that the next life that is typed applies to it.
function selecting(editor, steps) {
  const part = steps.findLast((step) => step?.part);
  const addsNode = steps.some((step) => step?.op === "node");
  return { op: "select", ids: part ? [part.id] : addsNode ? [] : editor.scene.selection };
}

export function addNode(editor, event, isBlock, link) {
  const node = newNode(editor, event, isBlock);
  const select = { op: "select", ids: [node.id] };
  if (link) editor.add(node, { op: "insert", link: link.id, node: node.id }, select);
  else editor.place(node, select);
}

// Dragging a new block or junction from its toolbar button onto the drawing.
export function draggingNewNode(editor, isBlock) {
  const { viewport } = editor;
  const [width, height] = isBlock ? [68, 40] : [12, 12];
  return {
    drag(event) {
      const { x, y } = viewport.pointAt(event);
      const outline = { class: "band", x: x - width / 2, y: y - height / 2, width, height, rx: 5 };
      viewport.overlay.replaceChildren(
        ...insertionMark(linkNear(editor, event)),
        svg("rect", outline),
      );
    },
    drop: (event) =>
      isOver(viewport, event) && addNode(editor, event, isBlock, linkNear(editor, event)),
    end: () => viewport.overlay.replaceChildren(),
  };
}

function connecting(editor, start, origin) {
  const { viewport, tool } = editor;
  const from = origin ?? viewport.pointAt(start);
  const makesBlock = tool === "block" || (tool === "select" && isBlockDiagram(editor.scene));
  return {
    drag(event) {
      const target = nodeNear(editor, event);
      const to = target ?? viewport.pointAt(event);
      const r = target ? Math.max(target.w, target.h) / 2 + 8 : 6;
      viewport.overlay.replaceChildren(
        svg("path", { class: "band", d: `M${from.x} ${from.y}L${to.x} ${to.y}` }),
        svg("circle", { class: "band", cx: to.x, cy: to.y, r }),
      );
    },
    drop(event) {
      const { clientX: x, clientY: y } = event;
      const target = nodeNear(editor, event);
      const isShort = Math.hypot(x - start.clientX, y - start.clientY) < 2 * NODE_HIT_RADIUS;
      if (!isOver(viewport, event)) return;
      if (target ? target.id === origin?.id : isShort) return;
      const a = origin ?? newNode(editor, start, makesBlock);
      const b = target ?? newNode(editor, event, makesBlock);
      const steps = [!origin && a, !target && b, newLink(editor, a, b)];
      editor.place(...steps, selecting(editor, steps));
    },
    end: () => viewport.overlay.replaceChildren(),
  };
}

export const shifted = (items, { x, y }) =>
  items.map((item) => ({ ...item, x: item.x + x, y: item.y + y }));

export const moveStep = (items) => ({
  op: "move",
  places: items.map(({ id, x, y }) => [id, x, y]),
});

// The further shift that keeps the nodes among the moved `items` from covering any other node.
export function shiftClearOfOthers({ viewport }, items) {
  const ids = new Set(items.map(({ id }) => id));
  const others = viewport.drawing.layout.nodes.filter(({ id }) => !ids.has(id));
  return shiftToFreeSpot(
    items.filter((item) => !item.text),
    others,
  );
}

function moving(editor, start, grabbed) {
  const { selection } = editor.scene;
  const { nodes, links, notes } = editor.viewport.drawing.layout;
  const ids = new Set(selection.includes(grabbed.id) ? selection : [grabbed.id]);
  const [moved, unmoved] = [true, false].map((side) =>
    [...nodes, ...notes].filter(({ id }) => ids.has(id) === side),
  );
  // Only an unconnected node is inserted into a wire, so moving a node never changes its links.
  const isWired = links.some((link) => link.from === grabbed.id || link.to === grabbed.id);
  const isUnconnected = moved.length === 1 && !grabbed.text && !isWired;
  const wireAt = (event) => (isUnconnected ? linkNear(editor, event) : undefined);
  const origin = editor.viewport.pointAt(start);
  const movedTo = (event) => {
    const { x, y } = editor.viewport.pointAt(event);
    const to = snapped({ x: grabbed.x + x - origin.x, y: grabbed.y + y - origin.y }, unmoved);
    return shifted(moved, { x: to.x - grabbed.x, y: to.y - grabbed.y });
  };
  return {
    drag(event) {
      editor.preview(moveStep(movedTo(event)));
      editor.viewport.overlay.replaceChildren(...insertionMark(wireAt(event)));
    },
    drop(event) {
      const [link, items] = [wireAt(event), movedTo(event)];
      editor.previewed = [];
      if (link) editor.add(moveStep(items), { op: "insert", link: link.id, node: grabbed.id });
      else {
        const shift = shiftClearOfOthers(editor, items);
        editor.place(moveStep(shifted(items, shift)));
        if (shift.x || shift.y) editor.viewport.reveal(shifted(items, shift));
      }
    },
    end() {
      editor.viewport.overlay.replaceChildren();
      editor.endPreview();
    },
  };
}

function boxSelecting(editor, start) {
  const { viewport } = editor;
  const corner = viewport.pointAt(start);
  const box = (event) => enclosing([corner, viewport.pointAt(event)]);
  return {
    drag(event) {
      const { x, y, w, h } = box(event);
      const outline = { class: "band", x: x - w / 2, y: y - h / 2, width: w, height: h };
      viewport.overlay.replaceChildren(svg("rect", outline));
    },
    drop(event) {
      const { nodes, links, notes } = viewport.drawing.layout;
      const area = box(event);
      const inside = [...nodes, ...links, ...notes].filter((item) =>
        overlaps(middleOf(item), area),
      );
      const kept = addsToSelection(event) ? editor.scene.selection : [];
      editor.select([...new Set([...kept, ...inside.map(({ id }) => id)])]);
    },
    end: () => viewport.overlay.replaceChildren(),
  };
}

function menuOrPanning(editor, start) {
  const item = itemAt(editor, start);
  const click = () => {
    if (!editor.scene.selection.includes(item?.id)) editor.select(item ? [item.id] : []);
    editor.pointer = start;
    editor.openMenu(start);
  };
  return { click, ...editor.viewport.panning(start) };
}

export function gestureFor(editor, start) {
  const { tool } = editor;
  if (start.button === 2) return menuOrPanning(editor, start);
  if (start.button !== 0 || tool === "pan") return editor.viewport.panning(start);
  if (start.target.closest(".handle")) return connecting(editor, start, editor.hovered);
  const item = itemAt(editor, start);
  if (tool === "note" && !item?.text)
    return { click: () => writeNote(editor, start), isCommand: true };
  const node = item?.route ? undefined : item;
  const click = (event) => pick(editor, item, event);
  if (tool === "select" || item?.text)
    return { click, ...(node ? moving(editor, start, node) : boxSelecting(editor, start)) };
  if (node || tool === "link") return { click, ...connecting(editor, start, node) };
  if (start.target.closest(".link-box")) return { click };
  const add = (event) => addNode(editor, event, tool === "block", item);
  return { click: add, drop: () => add(start), isCommand: true };
}
