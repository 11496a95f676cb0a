// Everything that can be done to the selection or the sheet. The keys, the buttons under the
// drawing, the right-click menu and the list of shortcuts all follow from this one list.
//
// A command has a `name` and `run`, and may have `keys`, `help` and `pressed`. It is shown only
// if `when` is true. Its keys always work, because the server may not have answered with the
// selection yet. It is in the menu and, if `quick` is true, also a button under the drawing.

import { ARRANGEMENTS } from "./arranging.js";
import { find, rename, writeNote } from "./text_entry.js";

function selected({ nodes, links, notes, selection }) {
  const selectedIds = new Set(selection);
  const among = (items) => items.filter(({ id }) => selectedIds.has(id));
  const items = among([...nodes, ...links]);
  return {
    items,
    nodes: among(nodes),
    links: among(links),
    notes: among(notes),
    blocks: among(nodes).filter((node) => node.part),
    parts: items.filter((item) => item.part && !item.subsystem),
    count: selectedIds.size,
  };
}

const sinkCount = ({ nodes }) => nodes.filter((node) => node.sink).length;

function toggle(editor, name, help, among, state, step) {
  const pressed = among.every((item) => item[state]);
  const run = () => editor.send({ ids: among.map(({ id }) => id), on: !pressed, ...step });
  return { name, help, pressed, run, when: among.length > 0 };
}

function buildCommands(editor, { items, blocks, parts }) {
  const { nodes, links } = editor.scene;
  const hasParts = blocks.length + parts.length > 0;
  const isBlank = links.length === 0 && nodes.length === 2 && !nodes.some((node) => node.part);
  const laidOut = editor.viewport.drawing.layout.nodes;
  const wired = laidOut.filter((node) => node.degree > 1 && blocks.some((b) => b.id === node.id));
  const twoWayHelp = "Conducts in both directions, like the middle block of a bridge";
  return [
    {
      name: "Add a block",
      help: "Put a block between the source and the sink",
      when: isBlank && items.length === 0,
      run: () => editor.add({ op: "first" }),
    },
    {
      name: "In series",
      help: hasParts ? "Add a copy of the selection after it" : "Add a block here",
      keys: ["S"],
      when: hasParts || items.length === 1,
      run: () => editor.add({ op: "series" }),
    },
    {
      name: "In parallel",
      help: "Add a copy of the selection beside it",
      keys: ["P"],
      when: hasParts,
      run: () => editor.add({ op: "parallel" }),
    },
    {
      ...toggle(editor, "Two-way", twoWayHelp, wired, "isTwoWay", { op: "two-way" }),
      quick: items.length === 1,
    },
  ].map((command) => ({ quick: true, ...command }));
}

function roleCommands(editor, { items, nodes, links, blocks, count }) {
  const isPlain = items.length === 1 && blocks.length === 0;
  const role = (name, help, state) =>
    toggle(editor, name, help, nodes, state, { op: "role", role: `${state}s` });
  const plainItems = items.filter((item) => !item.subsystem);
  // A model with a demand takes no votes, so the command only removes one.
  const singleNode =
    items.length === 1 ? nodes.filter((node) => node.vote || !editor.scene.hasDemand) : [];
  const everySink = Boolean(editor.scene.everySink);
  return [
    toggle(editor, "Can fail", "Give it a life distribution, or remove that", plainItems, "part", {
      op: "fail",
    }),
    role("Source", "The system starts here", "source"),
    role("Sink", "This must be reached", "sink"),
    toggle(editor, "Vote", "Needs k of its inputs", singleNode, "vote", { op: "vote" }),
    {
      ...toggle(editor, "One-way", "Only along the arrow", links, "directed", { op: "direct" }),
      quick: nodes.length === 0,
    },
    {
      name: "Flip",
      help: "Reverse the arrow",
      when: links.some((link) => link.directed),
      quick: nodes.length === 0,
      run: () => editor.send({ op: "flip" }),
    },
    {
      name: "Needs every sink",
      help: "The system works only while every sink is reached, not just one",
      when: count === 0 && !editor.scene.hasDemand && sinkCount(editor.scene) > 1,
      quick: true,
      pressed: everySink,
      run: () => editor.send({ op: "require", on: !everySink }),
    },
  ].map((command) => ({ quick: isPlain, ...command }));
}

function groupCommands(editor, { items, blocks, parts }) {
  const plainItems = items.filter((item) => !item.subsystem);
  const copies = blocks.filter((block) => block.subsystem);
  const [first] = parts;
  const isInside = editor.data.trail.length > 1;
  const isAcrossCopies = isInside && parts.length === 1 && !first.units && !first.spares;
  const members = isAcrossCopies ? "this part of every copy" : "them all";
  const causeHelp = `One event, such as a flood, can fail ${members}`;
  const sameHelp = "One physical part in several places";
  return [
    {
      ...toggle(editor, "Same part", sameHelp, parts.length > 1 ? parts : plainItems, "shared", {
        op: "share",
      }),
      when: plainItems.length > 1 || Boolean(first?.shared),
      quick: parts.length > 1 || Boolean(first?.shared),
    },
    {
      ...toggle(editor, "Common cause", causeHelp, parts, "causes", { op: "cause" }),
      when:
        parts.length > 1 ||
        Boolean(first && (isInside || first.causes || first.units || first.spares)),
      quick: true,
    },
    {
      name: "Subsystem",
      help: "Group the selection into one block, which can be copied and opened",
      keys: ["Ctrl+G"],
      when: blocks.length > 0 || parts.length > 1,
      quick: items.length > 1,
      run: () => editor.add({ op: "subsystem" }),
    },
    {
      name: "Open",
      help: "Open the subsystem",
      when: items.length === 1 && copies.length === 1,
      quick: true,
      run: () => editor.send({ op: "open", id: copies[0].id }),
    },
    {
      name: "Take apart",
      help: "Replace the subsystem by its blocks",
      keys: ["Ctrl+Shift+G"],
      when: copies.length > 0,
      run: () => editor.add({ op: "unpack" }),
    },
  ];
}

// These change only what the drawing shows. They have buttons where a model is about flows.
function serviceCommands(editor, { items, count }) {
  const { hasDemand, outage } = editor.scene;
  const quick = hasDemand || Boolean(outage) || sinkCount(editor.scene) > 1;
  const change = (out) => () => editor.send({ op: "service", out });
  const hasUnits = items.some((item) => item.units || item.spares);
  return [
    {
      name: "Take out of service",
      help: `See what still gets through${hasUnits ? ", one unit at a time" : ""}. The model stays as it is.`,
      keys: ["O"],
      when: items.some((item) => !item.failed),
      quick: quick && items.some((item) => item.part || item.capacity),
      run: change(true),
    },
    {
      name: "Put back in service",
      keys: ["Shift+O"],
      when: items.some((item) => item.out),
      quick: items.every((item) => item.failed),
      run: count > 0 ? change(false) : () => editor.endOutage(),
    },
    {
      name: "Show the flows",
      help: "See what each part carries while everything works",
      when: count === 0 && hasDemand && !outage,
      quick,
      run: change(true),
    },
  ];
}

function editCommands(editor, { count }) {
  const remove = (step) => () => editor.send({ op: "delete", ...step });
  return [
    { name: "Rename", keys: ["F2", "Enter"], when: count === 1, run: () => rename(editor) },
    { name: "Cut", keys: ["Ctrl+X"], run: () => editor.send({ op: "copy" }, { op: "delete" }) },
    { name: "Copy", keys: ["Ctrl+C"], run: () => editor.send({ op: "copy" }) },
    { name: "Paste", keys: ["Ctrl+V"], when: true, run: () => editor.paste() },
    { name: "Duplicate", keys: ["Ctrl+D"], run: () => editor.add({ op: "duplicate" }) },
    {
      name: "Delete",
      help: "Delete it, and connect its neighbours",
      keys: ["Delete", "Backspace"],
      quick: true,
      run: remove(),
    },
    { name: "Delete and leave a gap", keys: ["Shift+Delete"], run: remove({ leavesGap: true }) },
  ].map((command) => ({ when: count > 0, ...command }));
}

function arrangeCommands(editor, { nodes, notes }) {
  const { layout } = editor.viewport.drawing;
  const boxes = () =>
    [...layout.nodes, ...layout.notes].filter(({ id }) => editor.scene.selection.includes(id));
  return ARRANGEMENTS.map(({ name, icon, minimumCount, places }) => ({
    name,
    icon,
    when: nodes.length + notes.length >= minimumCount,
    run: () => editor.place({ op: "move", places: places(boxes()) }),
  }));
}

function sheetCommands(editor, { count }) {
  return [
    { name: "Add a block here", run: () => editor.addBlock(editor.pointer) },
    { name: "Add a note here", run: () => writeNote(editor, editor.pointer) },
    { name: "Select all", keys: ["Ctrl+A"], run: () => editor.send({ op: "all" }) },
    { name: "Find a part", keys: ["Ctrl+F", "/"], run: () => find(editor) },
    { name: "Shortcuts", keys: ["?"], run: () => editor.listShortcuts() },
  ].map((command) => ({ when: count === 0, ...command }));
}

// The commands, grouped in the sections of the menu.
export function commands(editor) {
  const selection = selected(editor.scene);
  const sections = [
    buildCommands,
    editCommands,
    roleCommands,
    groupCommands,
    serviceCommands,
    arrangeCommands,
    sheetCommands,
  ];
  return sections.map((section) => section(editor, selection));
}
