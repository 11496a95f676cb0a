// The drawing as a figure for a file or a report: on white, with its title and legend.

import { Drawing } from "./drawing.js";
import { FONT, html, svg, textWidth, wrapped } from "./elements.js";
import { legend } from "./legend.js";
import { PAPER } from "./palette.js";
import { foldsToFit, placesInView } from "./tree_folds.js";

const MARGIN = 16;
const TITLE_SIZE = 15;
const PNG_SCALE = 3;
const LONGEST_PNG_SIDE = 8000;

export function figure(scene, title = "") {
  const drawing = new Drawing(PAPER);
  drawing.show({ ...scene, selection: [] });
  const { bounds } = drawing.layout;
  const legendBox = legend(scene, PAPER, Math.max(bounds.w, 700));
  const [heading] = wrapped(title, TITLE_SIZE, Math.max(bounds.w, 700), 1);
  const top = MARGIN + (heading ? 2 * TITLE_SIZE : 0);
  const width = Math.ceil(
    Math.max(bounds.w, legendBox.width, textWidth(heading, TITLE_SIZE)) + 2 * MARGIN,
  );
  const height = Math.ceil(top + bounds.h + MARGIN + (legendBox.height && legendBox.height + 8));
  const shift = `translate(${width / 2 - bounds.x} ${top + bounds.h / 2 - bounds.y})`;
  drawing.element.setAttribute("transform", shift);
  legendBox.element.setAttribute("transform", `translate(${MARGIN} ${top + bounds.h + 12})`);
  const titleStyle = { "font-family": FONT, "font-size": TITLE_SIZE, fill: PAPER.ink };
  const element = svg(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": scene.title },
    svg("rect", { width, height, fill: PAPER.paper }),
    heading && svg("text", { x: MARGIN, y: MARGIN + TITLE_SIZE - 3, ...titleStyle }, heading),
    drawing.element,
    legendBox.element,
  );
  for (const aid of element.querySelectorAll(".halo, .fold")) aid.remove();
  return { element, width, height };
}

const WHOLE_PAGE = { columns: 10, levels: 5 };
const MOST_FIGURES = 8;

// A fault tree for print: figures of a page's width, joined by transfer symbols. A sentence follows
// if they do not show the whole tree.
export function treePages(scene) {
  const [figures, drawn, tops] = [[], new Set(), [scene.top]];
  for (const top of tops) {
    if (drawn.has(top) || figures.length === MOST_FIGURES) continue;
    const branch = { ...scene, top, isBranch: figures.length > 0 };
    branch.folded = foldsToFit(branch, WHOLE_PAGE, drawn);
    for (const { node, under } of placesInView(branch)) {
      if (under.length > 0) drawn.add(node.id);
      else if (node.inputs) tops.push(node.id);
    }
    figures.push(figure(branch, branch.isBranch ? `Continued: ${top}` : "").element);
  }
  const undrawn = scene.nodes.filter(({ id, inputs, stray }) => inputs && !stray && !drawn.has(id));
  const count = undrawn.length.toLocaleString("en");
  const rest = `The inputs of ${count} more gates are not drawn here.`;
  return undrawn.length > 0 ? [...figures, html("p", {}, rest)] : figures;
}

function svgFile({ element }) {
  // XML has no way to write most control characters.
  const text = new XMLSerializer().serializeToString(element).replace(/(?!\n)\p{Cc}/gu, " ");
  return new Blob([text], { type: "image/svg+xml" });
}

async function pngFile(picture) {
  const image = html("img", { src: URL.createObjectURL(svgFile(picture)) });
  await image.decode();
  URL.revokeObjectURL(image.src);
  const scale = Math.min(PNG_SCALE, LONGEST_PNG_SIDE / Math.max(picture.width, picture.height));
  const [width, height] = [picture.width, picture.height].map((side) => Math.ceil(side * scale));
  const canvas = html("canvas", { width, height });
  canvas.getContext("2d").drawImage(image, 0, 0, width, height);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

export async function download(scene, format) {
  const picture = figure(scene, scene.title);
  const href = URL.createObjectURL(format === "svg" ? svgFile(picture) : await pngFile(picture));
  html("a", { href, download: `${scene.file}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
