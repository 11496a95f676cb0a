// The drawing as a figure for a file or a report: on white, with its title and legend, and without
// the marks that only help with editing.

import { Drawing } from "./drawing.js";
import { html, svg, textWidth } from "./elements.js";
import { FIGURE_MARGIN, heightOf, paragraph, stacked, whileLaidOut } from "./figure_parts.js";
import { legend } from "./legend.js";
import { PAPER } from "./palette.js";
import { foldsToFit, placesInView } from "./tree_folds.js";

const TITLE_SIZE = 14;
const SMALLEST_LABEL = 10;
const NARROWEST_LEGEND = 700;
const LARGEST_SCALE = 1.2;
const DRAWING_PADDING = 3;
const EDITING_MARK = ".editing-mark";
// A tooltip is left out too, because it explains the editing marks.
const NOT_PRINTED = `${EDITING_MARK}, .halo, .fold, title`;

// These two marks are no elements of their own: they change how a box or a line is drawn.
export function withoutEditingMarks(scene) {
  const plain = (item) => ({ ...item, placeholder: false, stray: false });
  const [nodes, links] = [scene.nodes.map(plain), scene.links.map(plain)];
  // The labels of mistakes would take up room in the layout.
  return { ...scene, nodes, links, mistakes: [], selection: [] };
}

// The drawing's element, and the box around it.
function printedDrawing(scene, colours) {
  const drawing = new Drawing(colours);
  drawing.show(withoutEditingMarks(scene));
  const { element } = drawing;
  for (const mark of element.querySelectorAll(NOT_PRINTED)) mark.remove();
  for (const text of element.querySelectorAll("text")) {
    if (text.getAttribute("font-size") < SMALLEST_LABEL)
      text.setAttribute("font-size", SMALLEST_LABEL);
  }
  const { x, y, width, height } = whileLaidOut(element, () => element.getBBox());
  const [left, top] = [x - DRAWING_PADDING, y - DRAWING_PADDING];
  const [w, h] = [width + 2 * DRAWING_PADDING, height + 2 * DRAWING_PADDING];
  return { element, left, top, w, h };
}

function centred({ element, left, top, w, h }, scale, width) {
  const transform = `translate(${(width - w * scale) / 2}) scale(${scale}) translate(${-left} ${-top})`;
  return { element: svg("g", { transform }, element), height: h * scale };
}

// The `scenes` under one another, at one scale and with one legend. They fill `room`, while the
// title and the legend keep their size. With no room, the figure is as large as the drawing.
export function figure(scenes, { title = "", room, colours = PAPER } = {}) {
  const drawings = scenes.map((scene) => printedDrawing(scene, colours));
  const widest = Math.max(...drawings.map(({ w }) => w));
  const textRoom = room ? room.width - 2 * FIGURE_MARGIN : Math.max(widest, NARROWEST_LEGEND);
  const key = legend(scenes[0], colours, textRoom, EDITING_MARK);
  const heading = paragraph(title, TITLE_SIZE, textRoom, 3);
  const width = room ? textRoom : Math.max(widest, key.width, textWidth(title, TITLE_SIZE));
  let scale = 1;
  if (room) {
    const gaps = drawings.map(() => ({ height: 1 }));
    const free = room.height - heightOf([heading, key, ...gaps]) - FIGURE_MARGIN;
    const tall = drawings.reduce((sum, { h }) => sum + h, 0);
    scale = Math.min(LARGEST_SCALE, width / widest, Math.max(free, room.height / 4) / tall);
  }
  const body = drawings.map((drawing) => centred(drawing, scale, width));
  return stacked([heading, ...body, key], width + 2 * FIGURE_MARGIN, scenes[0].title);
}

const WHOLE_PAGE = { columns: 10, levels: 5 };
const MOST_BRANCHES = 8;

// A fault tree as branches that each fit in `room` and are joined by transfer symbols, and the
// number of gates whose inputs are left over. The gates that are folded in `scene` stay folded.
export function treeBranches(scene, room) {
  const [branches, tops, done] = [[], [scene.top], new Set(scene.folded)];
  for (const top of tops) {
    if (done.has(top) || branches.length === MOST_BRANCHES) continue;
    const branch = { ...scene, top, isBranch: branches.length > 0 };
    branch.folded = foldsToFit(branch, room, done);
    for (const { node, under } of placesInView(branch)) {
      if (under.length > 0) done.add(node.id);
      else if (node.inputs?.length > 0) tops.push(node.id);
    }
    branches.push(branch);
  }
  const undrawn = scene.nodes.filter(({ id, inputs, stray }) => inputs && !stray && !done.has(id));
  return { branches, undrawn: undrawn.length, isWhole: tops.every((top) => done.has(top)) };
}

// A fault tree for a report: a figure for each branch, and a sentence if some are left over.
export function treePages(scene) {
  const { branches, undrawn, isWhole } = treeBranches(scene, WHOLE_PAGE);
  const title = ({ isBranch, top }) => (isBranch ? `Continued: ${top}` : "");
  const figures = branches.map((branch) => figure([branch], { title: title(branch) }).element);
  const rest = `The inputs of ${undrawn.toLocaleString("en")} more gates are not drawn here.`;
  return isWhole ? figures : [...figures, html("p", {}, rest)];
}
