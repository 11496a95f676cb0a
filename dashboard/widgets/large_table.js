// A table with text large enough for a projector, which keeps its marked row in view.

function element(tag, parent, text = "") {
  const made = parent.appendChild(document.createElement(tag));
  made.textContent = text;
  return made;
}

function fill(frame, { headings, rows, matrix }) {
  frame.replaceChildren();
  frame.classList.toggle("matrix", matrix);
  const table = element("table", frame);
  const top = element("tr", element("thead", table));
  for (const heading of headings) element("span", element("th", top), heading);
  // Vertical headings keep the columns of a matrix narrow.
  const marks = [...top.cells].filter((_, at) => at > 0 && rows[0]?.[at].length === 1);
  if (matrix && marks.some((cell) => cell.textContent.length > 3)) {
    for (const cell of marks) cell.className = "upright";
  }
  const body = element("tbody", table);
  for (const cells of rows) {
    const row = element("tr", body);
    for (const text of cells) element("td", row, text).dataset.text = text;
  }
  frame.scrollTop = 0;
}

function reveal(frame, row) {
  const [view, place] = [frame.getBoundingClientRect(), row.getBoundingClientRect()];
  const top = view.top + frame.querySelector("thead").offsetHeight;
  if (place.top < top || place.bottom > view.bottom) {
    // The row is centred. Of a row that is higher than the view, the beginning is shown.
    frame.scrollTop += place.top - top - Math.max(view.bottom - top - place.height, 0) / 2;
  }
}

export default function ({ data, parentElement, setTriggerValue }) {
  const frame = parentElement.querySelector(".frame");
  const content = JSON.stringify([data.headings, data.rows]);
  if (frame.content !== content) fill(frame, data);
  frame.content = content;
  frame.style.maxHeight = `${data.height}px`;
  frame.classList.toggle("pickable", data.pickable);
  frame.onclick = (event) => {
    const row = event.target.closest("tbody tr");
    if (row && data.pickable) setTriggerValue("picked", row.sectionRowIndex);
  };
  const rows = [...frame.querySelectorAll("tbody tr")];
  const struck = new Set(data.struck);
  rows.forEach((row, number) => {
    row.ariaCurrent = String(number === data.marked);
    row.classList.toggle("struck", struck.has(number));
  });
  // The page may give the table another height later. The observer also reports the present one.
  frame.observer?.disconnect();
  frame.observer = new ResizeObserver(() => rows[data.marked] && reveal(frame, rows[data.marked]));
  frame.observer.observe(frame);
}
