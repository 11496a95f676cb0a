// The drawing as a figure that stands alone: on white, with its title and legend.

import { Drawing } from "./drawing.js";
import { FONT, html, svg, textWidth, wrapped } from "./elements.js";
import { legend } from "./legend.js";
import { PAPER } from "./palette.js";

const MARGIN = 16;
const TITLE_SIZE = 15;
const PNG_SCALE = 3;
const LONGEST_PNG_SIDE = 8000;

export function figure(scene, title = "") {
  const drawing = new Drawing(PAPER);
  drawing.show({ ...scene, selection: [] });
  const { bounds } = drawing.plan;
  const key = legend(scene, PAPER, Math.max(bounds.w, 700));
  const [heading] = wrapped(title, TITLE_SIZE, Math.max(bounds.w, 700), 1);
  const top = MARGIN + (heading ? 2 * TITLE_SIZE : 0);
  const width = Math.ceil(
    Math.max(bounds.w, key.width, textWidth(heading, TITLE_SIZE)) + 2 * MARGIN,
  );
  const height = Math.ceil(top + bounds.h + MARGIN + (key.height && key.height + 8));
  const shift = `translate(${width / 2 - bounds.x} ${top + bounds.h / 2 - bounds.y})`;
  drawing.element.setAttribute("transform", shift);
  key.element.setAttribute("transform", `translate(${MARGIN} ${top + bounds.h + 12})`);
  const titleStyle = { "font-family": FONT, "font-size": TITLE_SIZE, fill: PAPER.ink };
  const element = svg(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": scene.title },
    svg("rect", { width, height, fill: PAPER.paper }),
    heading && svg("text", { x: MARGIN, y: MARGIN + TITLE_SIZE - 3, ...titleStyle }, heading),
    drawing.element,
    key.element,
  );
  for (const aid of element.querySelectorAll(".halo, .fold")) aid.remove();
  return { element, width, height };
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
