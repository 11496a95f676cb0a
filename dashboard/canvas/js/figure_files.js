// A figure as an SVG or PNG file that carries its size on paper, and on the clipboard.

import { html } from "./elements.js";

const MM_PER_INCH = 25.4;
const PAINTS = ["fill", "stroke", "stop-color"];
// The signature and the header chunk, after which a PNG may state its resolution.
const PNG_HEADER_LENGTH = 33;

// Replaces each colour by the grey that is as light, by the weights of ITU-R BT.601.
export function makeGrey(element) {
  const reader = html("canvas").getContext("2d");
  const grey = (paint) => {
    if (!/^(#|rgb)/.test(paint ?? "")) return paint;
    // A canvas gives any colour back as #rrggbb or, if it is translucent, as rgba(…).
    reader.fillStyle = paint;
    const [red, green, blue, alpha] = reader.fillStyle.startsWith("#")
      ? reader.fillStyle.match(/\w\w/g).map((digits) => parseInt(digits, 16))
      : reader.fillStyle.match(/[\d.]+/g).map(Number);
    const level = Math.round(0.299 * red + 0.587 * green + 0.114 * blue);
    return alpha === undefined
      ? `rgb(${level},${level},${level})`
      : `rgba(${level},${level},${level},${alpha})`;
  };
  for (const shape of element.querySelectorAll("*")) {
    for (const paint of PAINTS) {
      if (shape.hasAttribute(paint)) shape.setAttribute(paint, grey(shape.getAttribute(paint)));
      const styled = shape.style.getPropertyValue(paint);
      if (styled) shape.style.setProperty(paint, grey(styled));
    }
  }
}

// `paper` has the width and the height in mm.
export function svgFile(element, paper) {
  element.setAttribute("width", `${Number(paper.width.toFixed(2))}mm`);
  element.setAttribute("height", `${Number(paper.height.toFixed(2))}mm`);
  // XML has no way to write most control characters.
  const text = new XMLSerializer().serializeToString(element).replace(/(?!\n)\p{Cc}/gu, " ");
  return new Blob([text], { type: "image/svg+xml" });
}

function crc32(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit += 1) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

// PNG's pHYs chunk, which a canvas cannot write: the pixels per metre, across and down.
function resolutionChunk(dpi) {
  const chunk = new Uint8Array(21);
  const fields = new DataView(chunk.buffer);
  fields.setUint32(0, 9);
  chunk.set(new TextEncoder().encode("pHYs"), 4);
  for (const offset of [8, 12]) fields.setUint32(offset, Math.round((1000 * dpi) / MM_PER_INCH));
  fields.setUint8(16, 1);
  fields.setUint32(17, crc32(chunk.subarray(4, 17)));
  return chunk;
}

// `image` is an <img> that shows the SVG file.
async function painted(image, paper, dpi) {
  await image.decode();
  const pixels = (mm) => Math.round((mm * dpi) / MM_PER_INCH);
  const canvas = html("canvas", { width: pixels(paper.width), height: pixels(paper.height) });
  const context = canvas.getContext("2d");
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas;
}

export async function pngFile(image, paper, dpi) {
  const canvas = await painted(image, paper, dpi);
  const png = await new Promise((resolve) => canvas.toBlob(resolve));
  const [header, rest] = [png.slice(0, PNG_HEADER_LENGTH), png.slice(PNG_HEADER_LENGTH)];
  return new Blob([header, resolutionChunk(dpi), rest], { type: png.type });
}

// A browser removes the resolution from a PNG that it copies. So the picture is also offered as
// HTML, which states its size.
export async function pictureHtml(png, paper) {
  const reader = new FileReader();
  await new Promise((onload) => Object.assign(reader, { onload }).readAsDataURL(png));
  const cssPixels = (mm) => Math.round((mm * 96) / MM_PER_INCH);
  const size = { width: cssPixels(paper.width), height: cssPixels(paper.height) };
  return new Blob([html("img", { ...size, src: reader.result }).outerHTML], { type: "text/html" });
}

export function saveFile(file, name) {
  const href = URL.createObjectURL(file);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
