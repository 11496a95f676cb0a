// Answers the PNG, SVG and CSV buttons under every figure.
(() => {
  if (window.relcoreDownloads) return;
  window.relcoreDownloads = true;

  const WIDTH = 900;
  const PRINT_SCALE = 3;

  function save(address, name) {
    Object.assign(document.createElement("a"), { href: address, download: name }).click();
  }

  // A figure is saved for paper, whichever theme is on the screen.
  function onWhite(chart) {
    const { template, ...layout } = chart.layout;
    const paper = {
      font: { family: "Helvetica, Arial, sans-serif", color: "#2B3642" },
      colorway: template.layout.colorway,
    };
    return { data: chart.data, layout: { ...layout, template: { layout: paper } } };
  }

  document.addEventListener("click", async ({ target }) => {
    const row = target.closest?.(".figure-downloads");
    const format = target.dataset?.format;
    if (!row || !format) return;
    const name = `${row.dataset.stem}.${format}`;
    if (format === "csv") return save(`data:text/csv;base64,${row.dataset.table}`, name);
    const chart = row.closest(".stVerticalBlock").querySelector(".js-plotly-plot");
    const size = { width: WIDTH, height: Math.max(chart.layout.height, WIDTH / 2) };
    const scale = format === "png" ? PRINT_SCALE : 1;
    save(await window.Plotly.toImage(onWhite(chart), { format, scale, ...size }), name);
  });
})();
