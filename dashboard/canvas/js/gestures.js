// What a press of the pointer starts. A gesture may have `click`, or `drag` and `drop`, and `end`,
// which is called however it finishes.

import { svg } from "./elements.js";
import { enclosing, overlaps } from "./shapes.js";
import { pointOn } from "./routes.js";

export const GRID = 10;
const REACH = 12;
const ALIGN_WITHIN = 8;

// The point moved onto the grid, or into line with a node that is nearly in line with it.
function snapped(point, nodes) {
  const along = (axis) =>
    nodes.find((node) => Math.abs(node[axis] - point[axis]) < ALIGN_WITHIN)?.[axis] ??
    Math.round(point[axis] / GRID) * GRID;
  return { x: along("x"), y: along("y") };
}

export function nodeNear({ viewport }, event) {
  const point = { ...viewport.pointAt(event), w: 0, h: 0 };
  const distance = (node) => Math.hypot(node.x - point.x, node.y - point.y);
  const reach = (node) => (node.round ? REACH : REACH / 3) / viewport.view.scale;
  const near = viewport.drawing.plan.nodes.filter((node) => overlaps(node, point, reach(node)));
  return near.sort((a, b) => distance(a) - distance(b))[0];
}

export function itemAt(editor, event) {
  const { nodes, links } = editor.viewport.drawing.plan;
  const symbol = event.target.closest("[data-id]");
  const item = [...nodes, ...links].find(({ id }) => id === symbol?.dataset.id);
  return item && !symbol.matches(".link") ? item : (nodeNear(editor, event) ?? item);
}

function newNode(editor, event, isBlock) {
  const place = snapped(editor.viewport.pointAt(event), editor.scene.nodes);
  return { op: "node", id: editor.queue.claimName(isBlock ? "B" : "J"), ...place, part: isBlock };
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

const addsToSelection = (event) => event.shiftKey || event.ctrlKey || event.metaKey;

function pick(editor, item, event) {
  const others = addsToSelection(event) ? editor.scene.selection : [];
  if (!item) editor.select(others);
  else if (others.includes(item.id)) editor.select(others.filter((id) => id !== item.id));
  else editor.select([...others, item.id]);
}

export function addNode(editor, event, isBlock, link) {
  const node = newNode(editor, event, isBlock);
  editor.draw(node, link && { op: "insert", link: link.id, node: node.id });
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
      const { left, top, right, bottom } = viewport.element.getBoundingClientRect();
      const { clientX: x, clientY: y } = event;
      const target = nodeNear(editor, event);
      const isShort = Math.hypot(x - start.clientX, y - start.clientY) < 2 * REACH;
      if (x < left || x > right || y < top || y > bottom) return;
      if (target ? target.id === origin?.id : isShort) return;
      const a = origin ?? newNode(editor, start, makesBlock);
      const b = target ?? newNode(editor, event, makesBlock);
      editor.draw(!origin && a, !target && b, newLink(editor, a, b));
    },
    end: () => viewport.overlay.replaceChildren(),
  };
}

function moving(editor, start, grabbed) {
  const { nodes, selection } = editor.scene;
  const ids = new Set(selection.includes(grabbed.id) ? selection : [grabbed.id]);
  const [carried, still] = [true, false].map((side) =>
    nodes.filter(({ id }) => ids.has(id) === side),
  );
  const origin = editor.viewport.pointAt(start);
  const step = (event) => {
    const { x, y } = editor.viewport.pointAt(event);
    const to = snapped({ x: grabbed.x + x - origin.x, y: grabbed.y + y - origin.y }, still);
    const places = carried.map((node) => [
      node.id,
      node.x - grabbed.x + to.x,
      node.y - grabbed.y + to.y,
    ]);
    return { op: "move", places };
  };
  return {
    drag: (event) => editor.preview(step(event)),
    drop(event) {
      editor.previewed = [];
      editor.place(step(event));
    },
    end: () => editor.endPreview(),
  };
}

function boxing(editor, start) {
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
      const { nodes, links } = viewport.drawing.plan;
      const area = box(event);
      const middle = (link) => link.box ?? { ...pointOn(link.route, 0.5), w: 0, h: 0 };
      const inside = [...nodes, ...links].filter((item) =>
        overlaps(item.route ? middle(item) : item, area),
      );
      const kept = addsToSelection(event) ? editor.scene.selection : [];
      editor.select([...new Set([...kept, ...inside.map(({ id }) => id)])]);
    },
    end: () => viewport.overlay.replaceChildren(),
  };
}

export function gestureFor(editor, start) {
  const { tool } = editor;
  if (start.button !== 0 || tool === "pan") return editor.viewport.panning(start);
  if (start.target.closest(".handle")) return connecting(editor, start, editor.hovered);
  const item = itemAt(editor, start);
  const node = item?.route ? undefined : item;
  const click = (event) => pick(editor, item, event);
  if (tool === "select")
    return { click, ...(node ? moving(editor, start, node) : boxing(editor, start)) };
  if (node || tool === "link") return { click, ...connecting(editor, start, node) };
  if (start.target.closest(".link-box")) return { click };
  const add = (event) => addNode(editor, event, tool === "block", item);
  return { click: add, drop: () => add(start) };
}
