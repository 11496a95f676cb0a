// Takes every paste from the grid, which would drop the cells that do not suit it without a word.

// The grid tells of its selected cell only in its copy for screen readers, and that a little late.
const GRID_DELAY_MS = 300;

function selectedCell(grid) {
  const cell = grid.querySelector('td[aria-selected="true"]');
  if (!cell) return {};
  const heading = grid.querySelector(`th[aria-colindex="${cell.ariaColIndex}"]`);
  return { heading: heading?.textContent, row: Number(cell.id.split("-").at(-1)) };
}

export default function ({ setTriggerValue }) {
  const take = (event) => {
    const grid = document.activeElement?.closest(".st-key-tables-editor");
    const text = event.clipboardData.getData("text/plain");
    if (!grid || !text || document.activeElement.matches("input, textarea")) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    setTimeout(() => setTriggerValue("pasted", { text, ...selectedCell(grid) }), GRID_DELAY_MS);
  };
  window.relcoreStopPaste?.();
  addEventListener("paste", take, true);
  return (window.relcoreStopPaste = () => removeEventListener("paste", take, true));
}
