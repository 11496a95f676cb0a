// Under the drawing: the buttons for the selection, and the trail of opened subsystems.

import { button, corner, refill } from "./toolbar.js";

// A button outlives the scene that it was made for, so it looks its command up when pressed.
export function showActions(editor) {
  const named = (name) => () =>
    editor
      .commands()
      .flat()
      .find((command) => command.name === name)
      .run();
  const buttons = editor
    .commands()
    .flat()
    .filter(({ when, quick }) => when && quick)
    .sort((a, b) => (a.name === "Delete") - (b.name === "Delete"))
    .map(({ name, help, keys, pressed }) =>
      button(name, named(name), { help, key: keys?.[0], pressed }),
    );
  const more = button("More", () => editor.openMenu(corner(more)), { help: "As a right click" });
  refill(editor.actions, editor.scene.selection.length > 0 ? [...buttons, more] : buttons);
}

export function showTrail(editor) {
  const steps = editor.data.trail.map((name, depth) =>
    button(name, () => editor.send({ op: "back", depth }), { help: `Back to ${name}` }),
  );
  steps.at(-1).disabled = true;
  refill(editor.trail, steps.length > 1 ? steps : []);
}
