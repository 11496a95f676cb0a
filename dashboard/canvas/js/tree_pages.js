// A fault tree for print: figures of a page's width, joined by transfer triangles.

import { html } from "./elements.js";
import { figure } from "./figure.js";
import { foldsToFit, placesInView } from "./tree_folds.js";

const WHOLE_PAGE = { columns: 10, levels: 5 };
const MOST_FIGURES = 8;

// The figures, and then a sentence if they do not hold the whole tree.
export function treePages(scene) {
  const [figures, drawn, tops] = [[], new Set(), [scene.top]];
  for (const top of tops) {
    if (drawn.has(top) || figures.length === MOST_FIGURES) continue;
    const branch = { ...scene, top, isBranch: figures.length > 0 };
    branch.folded = foldsToFit(branch, WHOLE_PAGE, drawn);
    for (const { node, under } of placesInView(branch)) {
      if (under.length > 0) drawn.add(node.id);
      else if (node.inputs) tops.push(node.id);
    }
    figures.push(figure(branch, branch.isBranch ? `Continued: ${top}` : "").element);
  }
  const left = scene.nodes.filter(({ id, inputs, stray }) => inputs && !stray && !drawn.has(id));
  const rest = `The inputs of ${left.length.toLocaleString("en")} more gates are not drawn here.`;
  return left.length > 0 ? [...figures, html("p", {}, rest)] : figures;
}
