// A scene as an SVG group. Showing another scene rebuilds only the symbols that changed.

import { FONT, svg } from "./elements.js";
import { lineSymbol, linkBoxSymbol, nodeSymbol, noteSymbol } from "./symbols.js";
import { mistakeSymbol } from "./mistake_marks.js";
import { networkLayout } from "./network_layout.js";
import { treeLayout } from "./tree_layout.js";
import { branchSymbol, treeSymbol } from "./tree_symbols.js";

// A tree's event may be drawn in several places, each with a key of its own.
const keyOf = (item) => item.key ?? item.id;

class Layer {
  constructor(symbol, colours) {
    this.element = svg("g");
    this.symbol = (item) => symbol(item, colours);
    this.shown = new Map();
  }

  update(items, selection) {
    for (const item of items) {
      const signature = JSON.stringify(item);
      const earlier = this.shown.get(keyOf(item));
      if (earlier?.signature !== signature) {
        earlier?.element.remove();
        this.shown.set(keyOf(item), {
          signature,
          element: this.element.appendChild(this.symbol(item)),
        });
      }
      this.shown.get(keyOf(item)).element.classList.toggle("selected", selection.has(item.id));
    }
  }

  keepOnly(items) {
    const wanted = new Set(items.map(keyOf));
    for (const [id, { element }] of this.shown) {
      if (wanted.has(id)) continue;
      element.remove();
      this.shown.delete(id);
    }
  }
}

const NETWORK_LAYERS = [noteSymbol, lineSymbol, linkBoxSymbol, nodeSymbol, mistakeSymbol];
const TREE_LAYERS = [branchSymbol, branchSymbol, treeSymbol];

function byLayer({ nodes, links, notes, mistakes = [], branches }) {
  if (branches)
    return [branches.filter(({ lit }) => !lit), branches.filter(({ lit }) => lit), nodes];
  return [notes, links, links.filter((link) => link.box), nodes, mistakes];
}

export class Drawing {
  constructor(colours) {
    this.colours = colours;
    this.element = svg("g", { "font-family": FONT });
    this.layout = networkLayout({ nodes: [], links: [] });
  }

  // The first scene decides permanently whether this drawing shows networks or fault trees.
  show(scene) {
    const isTree = scene.top !== undefined;
    if (!this.layers) {
      const symbols = isTree ? TREE_LAYERS : NETWORK_LAYERS;
      this.layers = symbols.map((symbol) => new Layer(symbol, this.colours));
      this.element.append(...this.layers.map((layer) => layer.element));
    }
    this.layout = isTree ? treeLayout(scene) : networkLayout(scene);
    byLayer(this.layout).forEach((items, i) => {
      this.layers[i].keepOnly(items);
      this.layers[i].update(items, new Set(scene.selection));
    });
  }

  // While nodes are dragged only they and their links are drawn again, which keeps a large
  // drawing smooth. The other links are rerouted, and mistakes marked, at the next `show`.
  showMoved(scene, ids) {
    const touched = scene.links.filter((link) => ids.has(link.from) || ids.has(link.to));
    const isMoved = ({ id }) => ids.has(id);
    const { nodes, links, notes } = networkLayout({ ...scene, links: touched }, true);
    this.layers.at(-1).keepOnly([]);
    byLayer({ nodes: nodes.filter(isMoved), links, notes }).forEach((items, i) =>
      this.layers[i].update(items, new Set(scene.selection)),
    );
  }
}
