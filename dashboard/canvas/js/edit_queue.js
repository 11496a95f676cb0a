// Numbered edits. Each is sent again and again until the server acknowledges it, and meanwhile is
// replayed on the server's last scene, so that none is lost and none waits to be seen.

const changed = (items, change) => items.map((item) => ({ ...item, ...change(item) }));
const has = (items, id) => items.some((item) => item.id === id);

// Steps that are not listed here show when the server answers.
const REPLAYS = {
  select: (scene, { ids }) => ({ selection: ids }),
  node: ({ nodes }, node) => (has(nodes, node.id) ? {} : { nodes: [...nodes, node] }),
  link: ({ nodes, links }, link) =>
    has(nodes, link.from) && has(nodes, link.to) && !has(links, link.id)
      ? { links: [...links, link] }
      : {},
  move({ nodes }, { places }) {
    const moved = new Map(places.map(([id, x, y]) => [id, { x, y }]));
    return { nodes: changed(nodes, (node) => moved.get(node.id)) };
  },
  delete({ nodes, links }, { ids }) {
    const gone = new Set(ids);
    return {
      nodes: nodes.filter((node) => !gone.has(node.id)),
      links: links.filter((link) => ![link.id, link.from, link.to].some((id) => gone.has(id))),
      selection: [],
    };
  },
};

export class EditQueue {
  constructor() {
    this.sender = Math.random().toString(36).slice(2);
    this.pending = [];
    this.count = 0;
    this.recentNames = new Set();
  }

  receive({ scene, token, acknowledged: [sender, number], reserved }, transmit) {
    const isNewServer = token !== this.token;
    Object.assign(this, { base: scene, token, transmit });
    if (sender === this.sender) this.pending = this.pending.filter((edit) => edit.number > number);
    if (this.pending.length === 0) this.recentNames.clear();
    else if (isNewServer) this.flush();
    for (const { id } of [...scene.nodes, ...scene.links]) this.recentNames.add(id);
    for (const name of reserved) this.recentNames.add(name);
  }

  send(steps) {
    this.count += 1;
    this.pending.push({ number: this.count, steps });
    this.flush();
  }

  // Whether the edit of this number, or an earlier one, is still unacknowledged.
  awaits(number) {
    return this.pending.some((edit) => edit.number <= number);
  }

  flush() {
    this.transmit({ token: this.token, sender: this.sender, edits: this.pending });
  }

  // A name that is also free if an undo still on its way brings something back.
  claimName(stem) {
    let number = 1;
    while (this.recentNames.has(stem + number)) number += 1;
    this.recentNames.add(stem + number);
    return stem + number;
  }

  scene(preview) {
    const steps = [...this.pending.flatMap((edit) => edit.steps), ...preview];
    return steps.reduce(
      (scene, step) => ({ ...scene, ...REPLAYS[step.op]?.(scene, step) }),
      this.base,
    );
  }
}
