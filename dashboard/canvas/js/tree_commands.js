// Everything that can be done to a fault tree. commands.js describes the form of a command.

const GATES = {
  and: ["AND", "A", "all its inputs occur"],
  or: ["OR", "O", "any of its inputs occurs"],
  atleast: ["Vote", "V", "at least k of its inputs occur"],
  not: ["NOT", "N", "its input does not occur"],
  xor: ["XOR", "X", "an odd number of its inputs occur"],
};
const COMMON_GATES = ["and", "or", "atleast"];

// The commands that have a `text` are in the toolbar too.
function addCommands(editor) {
  const add = (kind) => () => editor.change({ op: "add", kind });
  const gates = Object.entries(GATES).map(([kind, [title, key, rule]]) => ({
    name: `Add ${title === "Vote" ? "a vote" : `${kind === "not" ? "a" : "an"} ${title} gate`}`,
    help: `Add a gate that occurs if ${rule}`,
    keys: [key],
    run: add(kind),
    ...(COMMON_GATES.includes(kind) && { text: title, symbol: kind }),
  }));
  return [
    {
      name: "Add an event",
      help: "Add a basic event under the selected gate",
      text: "Event",
      symbol: "event",
      keys: ["E"],
      run: add("event"),
    },
    ...gates,
    { name: "Add a house event", keys: ["H"], run: add("house") },
    {
      name: "Add an existing input",
      help: "Repeat an event or a gate under the selected gate",
      text: "Existing",
      symbol: "existing",
      keys: ["R"],
      run: () => editor.addExisting(),
    },
  ].map((command) => ({ when: true, ...command }));
}

function typeCommands(editor, { items, gates, houses }) {
  const retype = (kind) => () => editor.change({ op: "retype", kind });
  const areGates = gates.length > 0 && gates.length === items.length;
  const types = Object.entries(GATES).map(([kind, [name, key, rule]]) => ({
    name,
    help: `Make it occur if ${rule}`,
    keys: [`Shift+${key}`],
    when: areGates,
    quick: true,
    pressed: gates.every((gate) => gate.type === kind),
    run: retype(kind),
  }));
  const isSet = houses.every((house) => house.state);
  const [only] = items.length === 1 && items[0].id !== editor.scene.top ? items : [];
  return [
    ...types,
    {
      name: "Has occurred",
      when: houses.length > 0,
      quick: true,
      pressed: isSet,
      run: () => editor.change({ op: "state", on: !isSet }),
    },
    {
      name: "Make it a gate",
      help: only?.causes
        ? "Develop it further: the event stays under the gate, with its common cause"
        : "Develop it further: inputs replace its life distribution",
      when: only && !only.inputs,
      quick: true,
      run: retype("or"),
    },
    { name: "Make it a basic event", when: only && !only.part, run: retype("event") },
    { name: "Make it a house event", when: only?.part, run: retype("house") },
  ];
}

function structureCommands(editor, { items, gates, parts }) {
  const [only] = items.length === 1 ? items : [];
  const isBelowTop = only && only.id !== editor.scene.top;
  const haveCauses = parts.every((part) => part.causes);
  return [
    {
      name: "Common cause",
      help: "One event, such as a flood, can fail them all",
      when: parts.length > 1 || parts.some((part) => part.causes || part.units || part.spares),
      quick: true,
      pressed: haveCauses,
      run: () => editor.send({ op: "cause", on: !haveCauses }),
    },
    {
      name: "Insert a gate above",
      keys: ["G"],
      when: items.length > 0,
      quick: items.length > 1,
      run: () => editor.change({ op: "above", kind: "and" }),
    },
    { name: "Move under another gate", keys: ["M"], when: isBelowTop, run: () => editor.moveTo() },
    {
      name: "Make it the top",
      help: "Analyse this gate alone. The rest is kept",
      when: isBelowTop && gates.length === 1,
      run: () => editor.send({ op: "top", id: only.id }),
    },
  ];
}

function editCommands(editor, { items, gates }) {
  const [isOne, hasItems] = [items.length === 1, items.length > 0];
  return [
    { name: "Rename", keys: ["F2", "Enter"], when: isOne, run: () => editor.type("id") },
    { name: "Label", keys: ["L"], when: isOne, run: () => editor.type("label") },
    {
      name: "Cut",
      keys: ["Ctrl+X"],
      when: hasItems,
      run: () => editor.change({ op: "copy" }, { op: "remove" }),
    },
    { name: "Copy", keys: ["Ctrl+C"], when: hasItems, run: () => editor.send({ op: "copy" }) },
    {
      name: "Paste",
      help: "Add what was copied under the selected gate",
      keys: ["Ctrl+V"],
      when: true,
      run: () => editor.change({ op: "paste", piece: editor.queue.lastCopy() }),
    },
    {
      name: "Duplicate",
      help: "Add a copy beside it, with its branch",
      keys: ["Ctrl+D"],
      when: hasItems,
      run: () => editor.change({ op: "duplicate" }),
    },
    {
      name: "Delete",
      help: "Delete it here, with its branch",
      keys: ["Delete", "Backspace"],
      when: hasItems,
      quick: true,
      run: () => editor.change({ op: "remove" }),
    },
    {
      name: "Delete and keep its inputs",
      keys: ["Shift+Delete"],
      when: isOne && gates.length === 1,
      run: () => editor.change({ op: "dissolve" }),
    },
  ];
}

function viewCommands(editor, { items, gates }) {
  const { tree } = editor;
  return [
    {
      name: "Fold or unfold",
      keys: ["Space"],
      when: items.length === 1 && gates.length === 1,
      run: () => editor.place && tree.toggle(editor.place),
    },
    { name: "Unfold all", keys: ["U"], run: () => tree.unfoldAll() },
    { name: "Reset the folding", keys: ["Shift+U"], run: () => tree.foldAsAtFirst() },
    { name: "Find", keys: ["Ctrl+F", "/"], run: () => editor.find() },
    { name: "Shortcuts", keys: ["?"], run: () => editor.listShortcuts() },
  ].map((command) => ({ when: items.length === 0, ...command }));
}

export function toolbarCommands(editor) {
  return addCommands(editor).filter(({ text }) => text);
}

// The commands, grouped in the sections of the menu.
export function treeCommands(editor) {
  const selectedIds = new Set(editor.scene.selection);
  const items = editor.scene.nodes.filter(({ id }) => selectedIds.has(id));
  const selection = {
    items,
    gates: items.filter((item) => item.inputs),
    parts: items.filter((item) => item.part),
    houses: items.filter((item) => !item.inputs && !item.part),
  };
  const sections = [addCommands, typeCommands, structureCommands, editCommands, viewCommands];
  return sections.map((section) => section(editor, selection));
}
