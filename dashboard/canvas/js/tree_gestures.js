// What a press of the pointer starts on a fault tree. gestures.js describes a gesture.

import { svg } from "./elements.js";
import { addsToSelection, isOver } from "./gestures.js";
import { overlaps } from "./shapes.js";
import { STEM, SYMBOL_HEIGHT } from "./tree_plan.js";

function band({ x, y, w, h }, grow) {
  const [width, height] = [w + 2 * grow, h + 2 * grow];
  return svg("rect", { class: "band", x: x - width / 2, y: y - height / 2, width, height, rx: 6 });
}

// Dropped on a gate, it becomes that gate's last input. Dropped on an event, it takes its place in
// the row. With Ctrl, Alt or Shift held it also stays where it was.
function hanging({ viewport, tree }, grabbed, send) {
  const targetAt = (event) => {
    const point = { ...viewport.pointAt(event), w: 0, h: 0 };
    const tail = STEM + SYMBOL_HEIGHT;
    const isHit = ({ x, y, w, h }) => overlaps({ x, y: y + tail / 2, w, h: h + tail }, point, 6);
    const place = isOver(viewport, event) ? tree.places.find(isHit) : undefined;
    return place?.key !== grabbed.key && (place?.inputs || place?.parent) ? place : undefined;
  };
  return {
    drag(event) {
      const target = targetAt(event);
      const gate = target && (target.inputs ? target : tree.placeOf(target.parent));
      const carried = band({ ...grabbed, ...viewport.pointAt(event) }, -6);
      viewport.overlay.replaceChildren(carried, ...(gate ? [band(gate, 6)] : []));
    },
    drop(event) {
      const target = targetAt(event);
      if (!target) return;
      const where = target.inputs ? { to: target.id } : { to: target.parent, place: target.index };
      // A top that is a gate's input elsewhere has no parent here, and leaves none.
      const stays = addsToSelection(event) || event.altKey || grabbed.parent === undefined;
      send({ op: stays ? "input" : "hang", id: grabbed.id, parent: grabbed.parent, ...where });
    },
    end: () => viewport.overlay.replaceChildren(),
  };
}

export function treeGesture(editor, start) {
  const { tree, viewport } = editor;
  const place = tree.placeAt(start);
  const pick = (others) => {
    tree.key = place?.key;
    if (!place) editor.select(others);
    else if (others.includes(place.id)) editor.select(others.filter((id) => id !== place.id));
    else editor.select([...others, place.id]);
  };
  if (start.button === 2) {
    const click = () => {
      if (editor.scene.selection.includes(place?.id)) tree.key = place.key;
      else pick([]);
      editor.openMenu(start);
    };
    return { click, ...viewport.panning(start) };
  }
  if (start.button !== 0) return viewport.panning(start);
  const click = (event) => pick(addsToSelection(event) ? editor.scene.selection : []);
  const dragging = place
    ? hanging(editor, place, (step) => editor.hang(step))
    : viewport.panning(start);
  return tree.folding(start) || { click, ...dragging };
}
