// Text that the user enters on the drawing: a name to find, a new name, and the text of a note.

import { openFinder, typeAt } from "./popups.js";
import { middleOf } from "./routes.js";
import { corner } from "./toolbar.js";

export function find(editor) {
  const { nodes, links, notes } = editor.viewport.drawing.layout;
  const nameOf = ({ id, text, shared }) => text ?? (shared ? `${id} (${shared})` : id);
  const items = [...nodes, ...links, ...notes].map((item) => ({ ...item, name: nameOf(item) }));
  openFinder(editor.element, corner(editor.finder), items, (item) => {
    editor.select([item.id]);
    editor.viewport.zoomTo(middleOf(item));
  });
}

export function rename(editor, item = editor.selectedItems()[0]) {
  if (!item) return;
  const { id, text } = item;
  if (text) {
    const change = (typed) =>
      typed ? { op: "note", id, text: typed } : { op: "delete", ids: [id] };
    typeNote(editor, item, text, (typed) => editor.send(change(typed)));
    return;
  }
  const field = { tag: "input", label: "New name", value: id };
  typeAt(editor.viewport, middleOf(item), field, (name) =>
    editor.send({ op: "rename", id, name }, { op: "select", ids: [name] }),
  );
}

export function writeNote(editor, event) {
  const { x, y } = editor.viewport.pointAt(event);
  const at = { x: Math.round(x), y: Math.round(y) };
  editor.choose("select");
  typeNote(editor, at, "", (text) => editor.place({ op: "note", text, ...at }));
}

function typeNote(editor, at, value, accept) {
  const field = { tag: "textarea", label: "Text of the note", value, maxlength: 2000 };
  typeAt(editor.viewport, at, field, accept);
}
