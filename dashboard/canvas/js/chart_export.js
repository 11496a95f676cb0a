// A Plotly chart as the export menu offers it: laid out again for the chosen size, on white.
//
// Plotly draws the axes and the data. The legend and the caption are set around them here, because
// Plotly cannot wrap text, and would take their room from the axes.

import { withPatterns } from "./chart_patterns.js";
import { FONT, svg, wrapped } from "./elements.js";
import {
  FIGURE_MARGIN,
  LINE_SPACING,
  fontSize,
  heightOf,
  paragraph,
  stacked,
  whileLaidOut,
} from "./figure_parts.js";
import { SMALL_TEXT, roomOf } from "./figure_sizes.js";
import { legendRows } from "./legend.js";
import { PAPER } from "./palette.js";

const TICK_SIZE = 11;
const AXIS_TITLE_SIZE = 12;
const LEGEND_SYMBOL_WIDTH = 36;
// The height of the axes with their labels, for each pixel of width, and its limits in pixels.
const ASPECT = 0.5;
const USUAL_HEIGHTS = [230, 330];
const LEAST_HEIGHT = 190;
const DIAGRAM_HEIGHT = 290;
// What the labels, the title and the margins take from that height.
const AROUND_AXES = 60;
const ROW_LABEL_SHARE = 0.36;
const ROW_HEIGHT = 17;
const TALLEST_ROW = 34;
const LABEL_GAP = 5;
const GREY_SCALE = [
  [0, "#1a1a1a"],
  [1, "#f0f0f0"],
];

// Plotly's text is HTML. Parsing it as a document runs and fetches nothing.
function plain(markup) {
  const spaced = String(markup).replaceAll("<br>", " ");
  return new DOMParser().parseFromString(spaced, "text/html").body.textContent;
}

// Users' text is escaped again, as formatting/escaping.py does it.
function wrappedMarkup(markup, size, width, mostLines) {
  const lines = wrapped(plain(markup), size, width, mostLines);
  if (lines.length === 1) return markup;
  return lines.map((line) => line.replace(/[&<>$%]/g, (c) => `&#${c.charCodeAt(0)};`)).join("<br>");
}

// The number of rows, if the chart has one for each part, design or engine, and else 0.
function rowCount({ yaxis }) {
  const [bottom, top] = yaxis.range;
  return bottom > top ? Math.round(bottom - top) : 0;
}

// Wraps the labels of the rows, and returns the height that a row then needs.
function wrapRowLabels({ yaxis, width }, data) {
  const hasTextOnTop = data.some(({ textposition }) => textposition === "top center");
  const least = ROW_HEIGHT + (hasTextOnTop ? SMALL_TEXT * LINE_SPACING : 0);
  if (!yaxis.ticktext) return least;
  yaxis.ticktext = yaxis.ticktext.map((text) =>
    wrappedMarkup(text, TICK_SIZE, ROW_LABEL_SHARE * width, 3),
  );
  const lines = Math.max(...yaxis.ticktext.map((text) => text.split("<br>").length));
  return Math.max(least, lines * TICK_SIZE * LINE_SPACING + 5);
}

// The least height of the axes with their labels, and the height that suits them.
function heights(layout, data) {
  if (layout.meta?.leastWidth) return [DIAGRAM_HEIGHT, DIAGRAM_HEIGHT];
  const usual = Math.min(Math.max(ASPECT * layout.width, USUAL_HEIGHTS[0]), USUAL_HEIGHTS[1]);
  const rows = rowCount(layout);
  if (rows === 0) return [LEAST_HEIGHT, usual];
  const least = rows * wrapRowLabels(layout, data) + AROUND_AXES;
  return [least, Math.max(least, Math.min(usual, rows * TALLEST_ROW + AROUND_AXES))];
}

function fitAxes(layout) {
  const { width, height, xaxis, yaxis } = layout;
  const labels = rowCount(layout) > 0 ? ROW_LABEL_SHARE * width : AROUND_AXES;
  for (const [axis, length] of [
    [xaxis, width - labels],
    [yaxis, height - AROUND_AXES],
  ]) {
    const text = wrappedMarkup(axis.title?.text ?? "", AXIS_TITLE_SIZE, length, 3);
    axis.title = { text, standoff: 6, font: { size: AXIS_TITLE_SIZE } };
    Object.assign(axis, { tickfont: { size: TICK_SIZE }, linecolor: PAPER.wire, tickangle: 0 });
    axis.ticklabeloverflow = "allow";
    // Only on a log axis does Plotly enlarge a power of ten, so that its exponent can be read.
    if (axis.type !== "log" && axis.exponentformat === "power") axis.exponentformat = "e";
  }
  if (yaxis.type === "category") yaxis.dtick = 1;
  else yaxis.nticks ??= 7;
}

function printedTraces({ data, layout }, width, isGrey) {
  const shown = data.filter(({ visible }) => (visible ?? true) === true);
  const traces = withPatterns(structuredClone(shown), layout);
  for (const trace of traces) {
    // A row of symbols states how many places it has, and they shrink to keep apart.
    const places = trace.meta?.places;
    if (places) trace.marker.size = Math.min(trace.marker.size, (0.62 * width) / places);
    if (trace.colorbar) trace.colorbar.tickfont = { size: TICK_SIZE };
    if (!isGrey) continue;
    if (trace.colorscale) trace.colorscale = GREY_SCALE;
    // The dashes tell the lines apart, and a light grey would print badly.
    if (trace.line && !trace.fill) trace.line.color = PAPER.ink;
  }
  return traces;
}

async function drawn(plotly, data, layout) {
  const { width, height } = layout;
  const options = { format: "svg", width, height, imageDataOnly: true };
  const text = await plotly.toImage({ data, layout }, options);
  const element = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  return svg("g", {}, ...element.children);
}

// Plotly's own legend is taken out of `chart`, and its symbols are set in rows with their names.
function takeLegend(chart, width) {
  const entries = [...chart.querySelectorAll(".legend .traces")].map((item) => [
    [
      LEGEND_SYMBOL_WIDTH + 8,
      svg("g", { transform: "translate(-5)" }, item.querySelector(".layers")),
    ],
    { text: item.querySelector(".legendtext").textContent },
  ]);
  chart.querySelector(".legend")?.remove();
  return legendRows(entries, PAPER, width, SMALL_TEXT);
}

function touch(first, second, gap) {
  const [a, b] = [first, second].map((label) => label.getBoundingClientRect());
  const isBeside = a.left >= b.right + gap || b.left >= a.right + gap;
  return !isBeside && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
}

// Of ticks that would touch, every second or third keeps its label: if possible, the powers of ten.
function thinTicks(labels, gap, isLog) {
  const isClear = (kept) => kept.every((label, i) => i === 0 || !touch(kept[i - 1], label, gap));
  const isRound = ({ textContent }) => /^(0\.0*1|1[0,]*|10\u200b.*)$/.test(textContent);
  const powers = labels.filter(isRound);
  if (isLog && powers.length > 1 && powers.length < labels.length && !isClear(labels)) {
    for (const label of labels) if (!isRound(label)) label.remove();
    thinTicks(powers, gap);
    return;
  }
  for (let step = 1; step <= labels.length; step += 1) {
    const choices = Array.from({ length: step }, (_, first) =>
      labels.filter((label, i) => i % step === first),
    );
    const [kept] = choices.sort((a, b) => b.filter(isRound).length - a.filter(isRound).length);
    if (!isClear(kept)) continue;
    for (const label of labels) if (!kept.includes(label)) label.remove();
    return;
  }
}

function tidyLabels(chart, layout) {
  const all = (selector) => [...chart.querySelectorAll(selector)];
  for (const text of all("text")) text.style.fontSize = `${Math.max(fontSize(text), SMALL_TEXT)}px`;
  thinTicks(all(".xtick text"), LABEL_GAP, layout.xaxis.type === "log");
  thinTicks(all(".cbaxis text"), 0);
  if (rowCount(layout) === 0) thinTicks(all(".ytick text"), 0, layout.yaxis.type === "log");
  // The label of a marked line would be cut off near an end of the axis.
  for (const group of all(".shape-group")) {
    const axis = chart.querySelector(".xlines-above").getBBox();
    const { x } = group.querySelector("path").getBBox();
    if (x >= axis.x && x <= axis.x + axis.width) group.removeAttribute("clip-path");
  }
  // A narrow region of a map loses its number, which the colour bar still gives.
  const kept = [];
  for (const label of chart.querySelector(".colorbar") ? all(".annotation text") : []) {
    if (kept.some((other) => touch(other, label, 0))) label.remove();
    else kept.push(label);
  }
}

// How far the chart's text reaches past each of its sides.
function overhang(chart, { width, height }) {
  const boxes = [...chart.querySelectorAll("text")]
    .filter((text) => !text.closest(".legend, [clip-path]"))
    .map((text) => text.getBoundingClientRect())
    .filter((box) => box.width > 0);
  const most = (distance) => Math.ceil(Math.max(0, ...boxes.map(distance)));
  return {
    l: most(({ left }) => -left),
    r: most(({ right }) => right - width),
    t: most(({ top }) => -top),
    b: most(({ bottom }) => bottom - height),
  };
}

// A diagram whose boxes do not shrink with its axes states its `meta.leastWidth`. It is drawn at
// that width, and then reduced as a whole.
function printedLayout(layout, width) {
  const { colorway } = layout.template.layout;
  const font = { family: FONT, size: SMALL_TEXT, color: PAPER.ink };
  const hasLabelOnTop = layout.shapes?.some(({ label }) => label?.text);
  return {
    ...layout,
    template: { layout: { font, colorway, paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "#fff" } },
    width: Math.max(width, layout.meta?.leastWidth ?? 0),
    margin: { l: 10, r: 10, t: hasLabelOnTop ? 18 : 6, b: 10, pad: 0 },
    annotations: layout.annotations.filter(({ name }) => name !== "caption"),
    // In the middle of the axes, the legend takes no room from them.
    legend: {
      ...{ x: 0.5, y: 0.5, xanchor: "center", yanchor: "middle", orientation: "v" },
      ...{ itemwidth: LEGEND_SYMBOL_WIDTH, itemsizing: layout.legend?.itemsizing },
      ...{ traceorder: "normal", maxheight: 20, font: { size: 1 } },
    },
  };
}

async function chartFigure(plotly, chart, { name, caption }, { size, isGrey }) {
  const room = roomOf(size);
  const width = Math.floor(room.width - 2 * FIGURE_MARGIN);
  const data = printedTraces(chart, width, isGrey);
  const layout = printedLayout(structuredClone(chart.layout), width);
  const footnote = paragraph(plain(caption).replaceAll(" = ", "\u00a0=\u00a0"), SMALL_TEXT, width);
  const [leastHeight, height] = heights(layout, data);
  layout.height = height;
  fitAxes(layout);

  // Only a first drawing shows how much room the legend takes, and which text sticks out.
  const trial = await drawn(plotly, structuredClone(data), structuredClone(layout));
  const outside = whileLaidOut(trial, () => overhang(trial, layout));
  const free = room.height - heightOf([takeLegend(trial, width), footnote]) - 2 * FIGURE_MARGIN;
  layout.height = Math.floor(Math.max(Math.min(layout.height, free), leastHeight));
  for (const side of Object.keys(outside))
    layout.margin[side] += outside[side] && outside[side] + 4;
  fitAxes(layout);
  const element = await drawn(plotly, data, layout);
  const key = takeLegend(element, width);
  whileLaidOut(element, () => tidyLabels(element, layout));
  const scale = width / layout.width;
  element.setAttribute("transform", `scale(${scale})`);
  const parts = [key, { element, height: scale * layout.height }, footnote];
  return stacked(parts, room.width, name);
}

// The subject of the export menu, as figure_menu.js describes it. It takes the element that
// Plotly has drawn in, so the figure keeps its zoom and leaves out the series that are hidden.
export function chartSubject(plotly, { data, layout }, { stem, name, caption }) {
  // The page may redraw or remove the chart while the menu is open.
  const chart = structuredClone({ data, layout });
  return { stem, figure: (choice) => chartFigure(plotly, chart, { name, caption }, choice) };
}
