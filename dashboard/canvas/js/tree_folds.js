// Which of a fault tree's gates are folded, and what is then in view.

// A gate with more inputs than this that end there has them in several rows.
export const LONGEST_ROW = 6;

export const nodesById = ({ nodes }) => new Map(nodes.map((node) => [node.id, node]));

// The top, and then whatever is no gate's input.
function rootsOf({ top, nodes, isBranch }) {
  const used = new Set(nodes.flatMap((node) => node.inputs ?? []));
  const apart = isBranch ? [] : nodes.filter(({ id }) => id !== top && !used.has(id));
  return [top, ...apart.map(({ id }) => id)];
}

// Each place in view, level by level. A gate that is repeated shows its inputs at the first.
export function placesInView(scene) {
  const [known, drawn] = [nodesById(scene), new Set()];
  const place = (id, over, index) => ({
    node: known.get(id),
    key: JSON.stringify([over?.node.id, id, index]),
    over,
    index,
    depth: over ? over.depth + 1 : 0,
    under: [],
  });
  const places = rootsOf(scene).map((id) => place(id));
  for (const each of places) {
    const { id, inputs = [] } = each.node;
    if (scene.folded.has(id) || drawn.has(id)) continue;
    drawn.add(id);
    each.under = inputs.map((input, index) => place(input, each, index));
    for (const input of each.under) places.push(input);
  }
  return places;
}

// The gates to fold so that the tree is about `columns` wide and `levels` deep under its top.
export function foldsToFit(scene, { columns, levels }, skipped = new Set()) {
  const known = nodesById(scene);
  const folded = new Set(scene.nodes.filter((node) => node.inputs).map(({ id }) => id));
  const waiting = [[scene.top, 0]];
  let width = 1;
  for (const [id, depth] of waiting) {
    if (!folded.has(id)) continue;
    const { inputs } = known.get(id);
    const wider = width + Math.min(inputs.length, LONGEST_ROW) - 1;
    if (depth > 0 && (wider > columns || depth >= levels || skipped.has(id))) continue;
    width = wider;
    folded.delete(id);
    for (const input of inputs) waiting.push([input, depth + 1]);
  }
  return folded;
}

// The gates on a shortest way down to each of `ids`, by way of nodes that `passes`.
export function gatesAbove(scene, ids, passes = () => true) {
  const known = nodesById(scene);
  const over = new Map(rootsOf(scene).map((id) => [id, undefined]));
  for (const id of over.keys()) {
    for (const input of passes(known.get(id)) ? (known.get(id).inputs ?? []) : []) {
      if (!over.has(input)) over.set(input, id);
    }
  }
  const found = new Set();
  for (const id of ids) {
    for (let gate = over.get(id); gate !== undefined && !found.has(gate); gate = over.get(gate)) {
      found.add(gate);
    }
  }
  return found;
}
