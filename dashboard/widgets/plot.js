// A Plotly chart that is redrawn in place, with buttons to export it and to download its numbers.

const WIDTH_WHILE_HIDDEN = 900;
const CAPTION_LINE = 15;
const BUTTONS_WIDTH = 130;
// In a narrower chart the stylesheet puts the buttons under the caption, and not beside it.
const WIDE = 720;

let library = null;

function loadPlotly(address) {
  library ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: address });
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      library = null;
      reject(new Error("The chart library did not load. Reload the page."));
    };
    document.head.append(script);
  });
  return library;
}

function create(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

// Streamlit's light or dark theme, as the layout of a Plotly template.
function screenLook(element) {
  const style = getComputedStyle(element);
  const ground = style.getPropertyValue("--st-background-color");
  const [red, green, blue] = style.color.match(/[\d.]+/g);
  return {
    font: { family: style.fontFamily, size: 11, color: `rgba(${red},${green},${blue},0.75)` },
    legend: { font: { color: style.color } },
    modebar: { orientation: "v" },
    paper_bgcolor: ground,
    plot_bgcolor: ground,
    hoverlabel: {
      bgcolor: ground,
      bordercolor: style.getPropertyValue("--st-border-color"),
      font: { family: style.fontFamily, size: 12, color: style.color },
    },
  };
}

function withLook({ data, layout }, look) {
  const { colorway } = layout.template.layout;
  return { data, layout: { ...layout, template: { layout: { ...look, colorway } } } };
}

// The lines of a caption, wrapped again if any is wider than `room`.
function rewrapped(lines, font, room) {
  const ruler = Object.assign(create("canvas").getContext("2d"), { font });
  const fits = (line) => ruler.measureText(line).width <= room;
  if (lines.every(fits)) return lines;
  const [first, ...words] = lines.join(" ").split(" ");
  const broken = [first];
  for (const word of words) {
    if (fits(`${broken.at(-1)} ${word}`)) broken.push(`${broken.pop()} ${word}`);
    else broken.push(word);
  }
  return broken;
}

class Plot {
  constructor(parent) {
    this.chart = create("div", { className: "chart", role: "figure" });
    const buttons = create("div", { className: "figure-downloads" });
    this.exporter = create("button", {
      textContent: "Export",
      ariaLabel: "Export the chart",
      title: "Save or copy the chart for a report",
      onclick: () => this.openExportMenu(),
    });
    const title = "Download the numbers in it";
    const table = create("button", { textContent: "CSV", title, onclick: () => this.saveTable() });
    buttons.append(this.exporter, table);
    this.element = create("div", { className: "plot" });
    // The buttons come first because a tab searches its content for one at every redraw.
    this.element.append(buttons, this.chart);
    parent.append(this.element);
    this.observer = new ResizeObserver(() => this.fit());
    this.observer.observe(this.element);
  }

  async show(content) {
    this.content = content;
    const figure = JSON.parse(content.figure);
    this.chart.ariaLabel = content.name;
    this.chart.style.height = `${figure.layout.height}px`;
    this.plotly = await loadPlotly(content.library);
    if (this.content !== content || !this.element.isConnected) return;
    const { data, layout } = withLook(figure, screenLook(this.element));
    const width = this.element.clientWidth || WIDTH_WHILE_HIDDEN;
    const first = !this.tools;
    this.tools ??= this.toolsWithReset();
    const height = this.chart.clientHeight || layout.height;
    const index = layout.annotations?.findIndex(({ name }) => name === "caption") ?? -1;
    this.caption = index >= 0 && { index, ...layout.annotations[index], below: layout.margin.b };
    await this.plotly.react(this.chart, data, { ...layout, width, height }, this.tools);
    this.fitCaption();
    if (!first) return;
    this.chart.on?.("plotly_doubleclick", () => this.show(this.content));
    this.chart.on?.("plotly_click", ({ points }) => this.content.picks && this.pick(points[0].x));
  }

  // Plotly's own reset goes back to the ranges of the first figure that it drew here.
  toolsWithReset() {
    const click = () => this.show(this.content);
    const reset = { name: "Reset axes", icon: this.plotly.Icons.home, click };
    return { modeBarButtons: [["zoom2d", "pan2d", reset]], doubleClick: false, displaylogo: false };
  }

  async fit() {
    const [width, height] = [this.element.clientWidth, this.chart.clientHeight];
    const { layout } = this.chart;
    if (width && layout && (width !== layout.width || height !== layout.height)) {
      await this.plotly.relayout(this.chart, { width, height });
      this.fitCaption();
    }
  }

  // The caption starts under the axes, and Plotly finds their margin only as it draws them.
  fitCaption() {
    const { layout, _fullLayout: drawn } = this.chart;
    if (!this.caption || !drawn) return;
    const { index, text, font, below } = this.caption;
    const room = layout.width - drawn._size.l - (layout.width > WIDE ? BUTTONS_WIDTH : 8);
    const given = text.split("<br>");
    const lines = rewrapped(given, `${font.size}px ${drawn.font.family}`, room);
    if (lines.join("<br>") === layout.annotations[index].text) return;
    this.plotly.relayout(this.chart, {
      [`annotations[${index}].text`]: lines.join("<br>"),
      "margin.b": below + CAPTION_LINE * (lines.length - given.length),
    });
  }

  saveTable() {
    const { table, stem } = this.content;
    create("a", { href: `data:text/csv;base64,${table}`, download: `${stem}.csv` }).click();
  }

  // The menu is that of the drawings. Its modules are fetched when it is first opened.
  async openExportMenu() {
    const { modules, stem, name } = this.content;
    const load = (file) => import(new URL(modules + file, document.baseURI));
    const [{ openFigureMenu }, { chartSubject }] = await Promise.all(
      ["figure_menu.js", "chart_export.js"].map(load),
    );
    if (!this.chart.layout) return;
    const about = { stem, name, caption: this.caption?.text ?? "" };
    await openFigureMenu(this.exporter, chartSubject(this.plotly, this.chart, about));
  }

  remove() {
    this.content = null;
    this.observer.disconnect();
    this.plotly?.purge(this.chart);
  }
}

// A rerun, or a change of theme, calls this again without remounting.
export default async function ({ parentElement, data: content, setTriggerValue }) {
  const plot = (parentElement.plot ??= new Plot(parentElement));
  plot.pick = (x) => setTriggerValue("picked", { x });
  await plot.show(content);
  return () => parentElement.isConnected || plot.remove();
}
