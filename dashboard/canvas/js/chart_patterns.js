// Makes a chart's series differ by more than their colours, so that it can be printed in grey:
// lines by their dashes, points by their symbols, and bars and bands by their hatching.

// Plotly's own dashes are so long that a legend shows too little of them.
const DASHES = {
  solid: "solid",
  dash: "7px,4px",
  dot: "2px,3px",
  dashdot: "9px,3px,2px,3px",
  longdash: "17px,4px",
};
const SYMBOLS = ["circle", "square", "triangle-up", "diamond", "x", "triangle-down", "cross"];
const HATCHES = ["", "/", ".", "x", "\\", "|", "-", "+"];
const MARKERS_ON_A_LINE = 8;

const isBand = ({ fill }) => Boolean(fill) && fill !== "none";
const isBar = ({ type }) => type === "bar";
const draws = (trace, what) =>
  (trace.type ?? "scatter") === "scatter" && (trace.mode ?? "lines").includes(what);
const opaque = (colour) => colour?.replace(/^rgba\((.*),[^,]*\)$/, "rgb($1)");

// A function that gives each series one of the `looks`: the one it asks for, unless another series
// has that. When all are in use they start again, and `round` says how often they have.
function allotting(looks) {
  const given = new Map();
  return (series, wanted = looks[0]) => {
    if (!given.has(series)) {
      const uses = (look) => [...given.values()].filter((other) => other.look === look).length;
      const look = [wanted, ...looks].reduce((best, next) =>
        uses(next) < uses(best) ? next : best,
      );
      given.set(series, { look, round: uses(look) });
    }
    return given.get(series);
  };
}

// Points and bars that have a look each are told apart by their rows or by a marked line.
const hasOneLook = ({ marker }) => ![marker?.color, marker?.symbol].some(Array.isArray);

function distinguishLines(traces, symbolOf) {
  const dashOf = allotting(Object.keys(DASHES));
  for (const trace of traces.filter((t) => draws(t, "lines") && !isBand(t))) {
    const series = `${trace.legendgroup || trace.name} ${trace.line?.color}`;
    const { look, round } = dashOf(series, trace.line?.dash);
    trace.line = { ...trace.line, dash: DASHES[look] ?? look };
    if (round === 0 || draws(trace, "markers")) continue;
    trace.mode = "lines+markers";
    trace.marker = { symbol: symbolOf(series).look, size: 7, maxdisplayed: MARKERS_ON_A_LINE };
  }
}

// A band in the legend is hatched if there are several. A curve's own band is edged with its dash.
function distinguishBands(traces) {
  const bands = traces.filter(isBand);
  if (bands.length < 2) return;
  const hatchOf = allotting(HATCHES.slice(1));
  for (const band of bands) {
    const color = opaque(band.fillcolor);
    const curve = traces.find(
      (t) => t.legendgroup && t.legendgroup === band.legendgroup && !isBand(t) && t.line,
    );
    if (curve) Object.assign(band, { mode: "lines", line: { ...curve.line, width: 0.6 } });
    else if (band.showlegend !== false) {
      const shape = hatchOf(band).look;
      band.fillpattern = {
        shape,
        fgcolor: color,
        bgcolor: "rgba(0,0,0,0)",
        size: 6,
        solidity: 0.12,
      };
    }
  }
}

// A span of a timeline may be too short to show any hatching, so it gets a symbol at its middle.
function spanMarkers(trace, symbol) {
  const { name, y, x, base, marker } = trace;
  trace.showlegend = false;
  return {
    ...{ name, y, mode: "markers", cliponaxis: false },
    x: base.map((start, i) => start + x[i] / 2),
    marker: { symbol, size: 7, color: marker.color, line: { color: "#000000", width: 0.8 } },
  };
}

// Changes the traces, and returns them with any that it adds. A chart with no legend does not
// depend on colours to name its series.
export function withPatterns(traces, { showlegend }) {
  if (showlegend === false) return traces;
  const [symbolOf, hatchOf] = [allotting(SYMBOLS), allotting(HATCHES)];
  for (const trace of traces.filter((t) => draws(t, "markers") && hasOneLook(t))) {
    const series = `${trace.legendgroup || trace.name} ${trace.marker?.color}`;
    trace.marker = { ...trace.marker, symbol: symbolOf(series, trace.marker?.symbol).look };
  }
  distinguishLines(traces, symbolOf);
  distinguishBands(traces);
  const added = [];
  for (const trace of traces.filter((t) => isBar(t) && hasOneLook(t) && !t.marker?.pattern)) {
    const shape = hatchOf(trace).look;
    const pattern = { shape, fillmode: "overlay", fgcolor: "#ffffff", fgopacity: 1, size: 5 };
    trace.marker = { ...trace.marker, pattern };
    if (Array.isArray(trace.base)) added.push(spanMarkers(trace, symbolOf(trace).look));
  }
  return [...traces, ...added];
}
