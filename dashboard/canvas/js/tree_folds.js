// Which of a fault tree's gates are folded, and what is then in view.

// A gate with more leaf inputs than this shows them in several rows.
export const LONGEST_ROW = 6;

export const nodesById = ({ nodes }) => new Map(nodes.map((node) => [node.id, node]));

// The top event, and then every node that is not an input of any gate.
function rootsOf({ top, nodes, isBranch }) {
  const used = new Set(nodes.flatMap((node) => node.inputs ?? []));
  const detached = isBranch ? [] : nodes.filter(({ id }) => id !== top && !used.has(id));
  return [top, ...detached.map(({ id }) => id)];
}

// The visible places, in breadth-first order. A place is one occurrence of a gate or an event.
// A repeated gate shows its inputs only at its first place.
export function placesInView(scene) {
  const [byId, expanded] = [nodesById(scene), new Set()];
  const place = (id, over, index) => ({
    node: byId.get(id),
    key: JSON.stringify([over?.node.id, id, index]),
    over,
    index,
    depth: over ? over.depth + 1 : 0,
    under: [],
  });
  const places = rootsOf(scene).map((id) => place(id));
  for (const current of places) {
    const { id, inputs = [] } = current.node;
    if (scene.folded.has(id) || expanded.has(id)) continue;
    expanded.add(id);
    current.under = inputs.map((input, index) => place(input, current, index));
    for (const input of current.under) places.push(input);
  }
  return places;
}

// The gates to fold so that the tree is about `columns` wide and `levels` deep under its top.
export function foldsToFit(scene, { columns, levels }, skipped = new Set()) {
  const byId = nodesById(scene);
  const folded = new Set(scene.nodes.filter((node) => node.inputs).map(({ id }) => id));
  const queue = [[scene.top, 0]];
  let width = 1;
  for (const [id, depth] of queue) {
    if (!folded.has(id)) continue;
    const { inputs } = byId.get(id);
    const wider = width + Math.min(inputs.length, LONGEST_ROW) - 1;
    if (depth > 0 && (wider > columns || depth >= levels || skipped.has(id))) continue;
    width = wider;
    folded.delete(id);
    for (const input of inputs) queue.push([input, depth + 1]);
  }
  return folded;
}

// The gates on a shortest path from a root to each of `ids`, through nodes that `passes` accepts.
export function gatesAbove(scene, ids, passes = () => true) {
  const byId = nodesById(scene);
  const over = new Map(rootsOf(scene).map((id) => [id, undefined]));
  for (const id of over.keys()) {
    for (const input of passes(byId.get(id)) ? (byId.get(id).inputs ?? []) : []) {
      if (!over.has(input)) over.set(input, id);
    }
  }
  const gates = new Set();
  for (const id of ids) {
    for (let gate = over.get(id); gate !== undefined && !gates.has(gate); gate = over.get(gate)) {
      gates.add(gate);
    }
  }
  return gates;
}
