// The sizes at which a chart or a drawing is saved, and how large its text is then.
//
// A figure is laid out in pixels, as on the screen. Its size decides how large a pixel is on paper.

export const SMALL_TEXT = 11;
const POINTS_PER_MM = 72 / 25.4;

// `width` and `tallest` are in mm. `points` is the size of SMALL_TEXT, and smaller text than
// `readable` is reported. A slide is 339 × 190 mm, and keeps room for a heading.
export const FIGURE_SIZES = [
  { name: "Column", width: 85, tallest: 230, points: 7, readable: 6, dpi: 600 },
  { name: "Page", width: 170, tallest: 230, points: 8, readable: 6, dpi: 600 },
  { name: "Slide", width: 300, tallest: 160, points: 14, readable: 10, dpi: 300 },
];

// The room that a figure of this size has, in pixels.
export function roomOf({ width, tallest, points }) {
  const pixelsPerMm = (POINTS_PER_MM * SMALL_TEXT) / points;
  return { width: width * pixelsPerMm, height: tallest * pixelsPerMm };
}

// A figure's width and height in mm, and its smallest text in points, which is never rounded up.
// A figure that is too tall is reduced as a whole.
export function onPaper({ width, height, smallestText }, size) {
  const mmPerPixel = Math.min(size.width / width, size.tallest / height);
  const points = Math.floor(10 * smallestText * mmPerPixel * POINTS_PER_MM + 0.01) / 10;
  const isReadable = points >= size.readable;
  return { width: width * mmPerPixel, height: height * mmPerPixel, points, isReadable };
}
