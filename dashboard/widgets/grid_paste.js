// Takes every paste from the grid, which would drop the cells that do not suit it without a word.

// A cell that is being edited has its field outside the grid.
const CELL_EDITOR = ".gdg-clip-region";

// The grid's properties. Streamlit does not report the selection, and the grid's copy for screen
// readers has only the cells in view. React keeps two versions of each component, so the current
// one is found from the root down.
function gridProperties(grid) {
  const canvas = grid.querySelector("canvas") ?? {};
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
function selection(grid) {
  const { gridSelection: selected, columns = [] } = gridProperties(grid) ?? {};
  const tickedRow = { x: 0, y: selected?.rows.first(), width: 1, height: 1 };
  const { x, y, width, height } = selected?.current?.range ?? tickedRow;
  const headings = y === undefined ? [] : columns.slice(x).map((column) => column.title);
  return { headings, row: y ?? 0, width, height };
}

// `selector` finds the grid's container. A grid in a dialog takes a paste anywhere in that dialog.
export default function ({ data: selector, setTriggerValue }) {
  const take = (event) => {
    const dialog = document.querySelector(".stDialog");
    const grid = (dialog ?? document).querySelector(selector);
    if (!grid) return;
    const focused = document.activeElement;
    const text = event.clipboardData.getData("text/plain");
    const isInGrid = (dialog || grid.contains(focused)) && !focused?.matches("input, textarea");
    const isBlockInCell = focused?.closest(CELL_EDITOR) && /[\t\n]/.test(text.trimEnd());
    if (!text || !(isInGrid || isBlockInCell)) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    setTriggerValue("pasted", { text, ...selection(grid) });
  };
  const stops = (window.relcoreStopPaste ??= {});
  stops[selector]?.();
  addEventListener("paste", take, true);
  return (stops[selector] = () => removeEventListener("paste", take, true));
}
