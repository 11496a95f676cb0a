// A scene as an SVG group. Showing another scene rebuilds only the marks that changed.

import { FONT, svg } from "./elements.js";
import { lineMark, linkBoxMark, nodeMark } from "./marks.js";
import { plan } from "./plan.js";

class Layer {
  constructor(mark, colours) {
    this.element = svg("g");
    this.mark = (item) => mark(item, colours);
    this.shown = new Map();
  }

  show(items, selection) {
    const earlier = this.shown;
    this.shown = new Map();
    for (const item of items) {
      const signature = JSON.stringify(item);
      let entry = earlier.get(item.id);
      if (entry?.signature === signature) {
        earlier.delete(item.id);
      } else {
        entry = { signature, element: this.element.appendChild(this.mark(item)) };
      }
      entry.element.classList.toggle("selected", selection.has(item.id));
      this.shown.set(item.id, entry);
    }
    for (const { element } of earlier.values()) element.remove();
  }
}

export class Drawing {
  constructor(colours) {
    this.layers = [lineMark, linkBoxMark, nodeMark].map((mark) => new Layer(mark, colours));
    this.element = svg(
      "g",
      { "font-family": FONT },
      this.layers.map((layer) => layer.element),
    );
    this.plan = plan({ nodes: [], links: [] });
  }

  show(scene) {
    this.plan = plan(scene);
    const selection = new Set(scene.selection);
    const [lines, boxes, nodes] = this.layers;
    lines.show(this.plan.links, selection);
    boxes.show(
      this.plan.links.filter((link) => link.box),
      selection,
    );
    nodes.show(this.plan.nodes, selection);
  }
}
