// A scene as an SVG group. Showing another scene rebuilds only the symbols that changed.

import { FONT, svg } from "./elements.js";
import { lineSymbol, linkBoxSymbol, nodeSymbol, noteSymbol } from "./symbols.js";
import { plan } from "./plan.js";

class Layer {
  constructor(symbol, colours) {
    this.element = svg("g");
    this.symbol = (item) => symbol(item, colours);
    this.shown = new Map();
  }

  update(items, selection) {
    for (const item of items) {
      const signature = JSON.stringify(item);
      const earlier = this.shown.get(item.id);
      if (earlier?.signature !== signature) {
        earlier?.element.remove();
        this.shown.set(item.id, {
          signature,
          element: this.element.appendChild(this.symbol(item)),
        });
      }
      this.shown.get(item.id).element.classList.toggle("selected", selection.has(item.id));
    }
  }

  keepOnly(items) {
    const wanted = new Set(items.map(({ id }) => id));
    for (const [id, { element }] of this.shown) {
      if (wanted.has(id)) continue;
      element.remove();
      this.shown.delete(id);
    }
  }
}

function byLayer({ nodes, links, notes }) {
  return [notes, links, links.filter((link) => link.box), nodes];
}

export class Drawing {
  constructor(colours) {
    this.layers = [noteSymbol, lineSymbol, linkBoxSymbol, nodeSymbol].map(
      (symbol) => new Layer(symbol, colours),
    );
    this.element = svg(
      "g",
      { "font-family": FONT },
      this.layers.map((layer) => layer.element),
    );
    this.plan = plan({ nodes: [], links: [] });
  }

  show(scene) {
    this.plan = plan(scene);
    byLayer(this.plan).forEach((items, i) => {
      this.layers[i].keepOnly(items);
      this.layers[i].update(items, new Set(scene.selection));
    });
  }

  // While nodes are dragged only they and their links are drawn again, which keeps a large
  // drawing smooth. The other links are rerouted at the next `show`.
  showMoved(scene, ids) {
    const touched = scene.links.filter((link) => ids.has(link.from) || ids.has(link.to));
    const isMoved = ({ id }) => ids.has(id);
    const { nodes, links, notes } = plan({ ...scene, links: touched });
    byLayer({ nodes: nodes.filter(isMoved), links, notes }).forEach((items, i) =>
      this.layers[i].update(items, new Set(scene.selection)),
    );
  }
}
