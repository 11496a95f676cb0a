// The buttons for whatever is selected.

import { button } from "./toolbar.js";

export function selectionButtons(scene, send) {
  const chosen = new Set(scene.selection);
  const [nodes, links] = [scene.nodes, scene.links].map((items) =>
    items.filter(({ id }) => chosen.has(id)),
  );
  const items = [...nodes, ...links];
  const act = (name, help, step) =>
    button(name, () => send({ ids: scene.selection, ...step }), { help });
  const toggle = (name, help, among, state, step) => {
    const pressed = among.every((item) => item[state]);
    const action = () => send({ ids: among.map(({ id }) => id), on: !pressed, ...step });
    return among.length > 0 && button(name, action, { help, pressed });
  };
  if (items.length === 0) {
    const help = "The system works only while every sink is reached, not just one";
    const pressed = Boolean(scene.everySink);
    const action = () => send({ op: "require", on: !pressed });
    const hasChoice = scene.nodes.filter((node) => node.sink).length > 1;
    return hasChoice ? [button("Needs every sink", action, { help, pressed })] : [];
  }
  const canShare = items.length > 1 || items[0].shared;
  return [
    toggle("Can fail", "Give it a life, or take its life away", items, "part", { op: "fail" }),
    toggle("Source", "The system starts here", nodes, "source", { op: "role", role: "sources" }),
    toggle("Sink", "This must be reached", nodes, "sink", { op: "role", role: "sinks" }),
    items.length === 1 && toggle("Vote", "Needs k of its inputs", nodes, "vote", { op: "vote" }),
    toggle("One-way", "Passes only along the arrow", links, "directed", { op: "direct" }),
    links.some((link) => link.directed) && act("Flip", "Reverse the arrow", { op: "flip" }),
    canShare &&
      toggle("Same part", "One physical part in several places", items, "shared", { op: "share" }),
    act("Delete", "Delete (Del)", { op: "delete" }),
  ].filter(Boolean);
}
