// Takes every paste from the grid, which would drop the cells that do not suit it without a word.

const GRID = ".st-key-tables-editor";
// A cell that is being edited has its field outside the grid.
const CELL_EDITOR = ".gdg-clip-region";

// The grid's properties. Streamlit does not report the selection, and the grid's copy for screen
// readers has only the cells in view. React keeps two versions of each component, so the current
// one is found from the root down.
function gridProperties() {
  const canvas = document.querySelector(`${GRID} canvas`) ?? {};
  const path = [];
  const key = Object.keys(canvas).find((name) => name.startsWith("__reactFiber"));
  for (let fiber = canvas[key]; fiber; fiber = fiber.return) path.push(fiber);
  const onPath = new Set(path.flatMap((fiber) => [fiber, fiber.alternate]));
  let fiber = path.at(-1)?.stateNode.current;
  while (fiber && !fiber.memoizedProps?.gridSelection) {
    fiber = onPath.has(fiber) ? fiber.child : fiber.sibling;
    while (fiber && !onPath.has(fiber)) fiber = fiber.sibling;
  }
  return fiber?.memoizedProps;
}

// The first selected row, the headings from the first selected column on, and the selection's size.
function selection() {
  const { gridSelection: selected, columns = [] } = gridProperties() ?? {};
  const tickedRow = { x: 0, y: selected?.rows.first(), width: 1, height: 1 };
  const { x, y, width, height } = selected?.current?.range ?? tickedRow;
  const headings = y === undefined ? [] : columns.slice(x).map((column) => column.title);
  return { headings, row: y ?? 0, width, height };
}

export default function ({ setTriggerValue }) {
  const take = (event) => {
    const focused = document.activeElement;
    const text = event.clipboardData.getData("text/plain");
    const isInGrid = focused?.closest(GRID) && !focused.matches("input, textarea");
    const isBlockInCell = focused?.closest(CELL_EDITOR) && /[\t\n]/.test(text.trimEnd());
    if (!text || !(isInGrid || isBlockInCell)) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    setTriggerValue("pasted", { text, ...selection() });
  };
  window.relcoreStopPaste?.();
  addEventListener("paste", take, true);
  return (window.relcoreStopPaste = () => removeEventListener("paste", take, true));
}
