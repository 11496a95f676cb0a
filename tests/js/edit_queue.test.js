import assert from "node:assert/strict";
import { beforeEach, test } from "node:test";
import { clearStorage } from "./fake_browser.js";
import { EditQueue } from "../../dashboard/canvas/js/edit_queue.js";

const SCENE = {
  nodes: [
    { id: "s", x: 0, y: 0 },
    { id: "t", x: 100, y: 0 },
  ],
  links: [{ id: "L1", from: "s", to: "t" }],
  notes: [{ id: 0, text: "Pump room", x: 5, y: 5 }],
  selection: [],
};
const ids = (items) => items.map(({ id }) => id);
let queue, sent;

// The server's answer, after it has applied this queue's edits up to `number`.
function answer(number, more = {}) {
  const data = { scene: SCENE, token: "first", reserved: [], acknowledged: [queue.sender, number] };
  const place = { modelId: "first-0", trail: ["System"] };
  queue.receive({ ...data, ...place, ...more }, (message) => sent.push(structuredClone(message)));
}

const lastSentNumbers = () => sent.at(-1).edits.map(({ number }) => number);

beforeEach(() => {
  clearStorage();
  [queue, sent] = [new EditQueue(), []];
  answer(0);
});

test("every message repeats the edits that are not acknowledged", () => {
  for (let i = 0; i < 3; i += 1) queue.send([{ op: "undo" }]);
  assert.deepEqual(lastSentNumbers(), [1, 2, 3]);
  answer(2);
  assert.deepEqual([queue.awaits(2), queue.awaits(3)], [false, true]);
  queue.send([{ op: "redo" }]);
  assert.deepEqual(lastSentNumbers(), [3, 4]);
});

test("an acknowledgement for another sender drops no edit", () => {
  queue.send([{ op: "undo" }]);
  answer(0, { acknowledged: ["another canvas", 9] });
  assert.ok(queue.awaits(1));
});

test("pending edits are sent again to a new server, and only to a new one", () => {
  queue.send([{ op: "undo" }]);
  answer(0);
  assert.equal(sent.length, 1);
  answer(0, { token: "second" });
  assert.deepEqual([sent.length, sent[1].token, lastSentNumbers()], [2, "second", [1]]);
});

test("an edit names its model and sheet, and is shown only there", () => {
  answer(0, { trail: ["System", "Train 1"] });
  queue.send([{ op: "delete", ids: ["t"] }]);
  const [{ model, sheet }] = sent[0].edits;
  assert.deepEqual([model, sheet, ids(queue.scene([]).nodes)], ["first-0", ["Train 1"], ["s"]]);
  answer(0);
  assert.deepEqual(queue.scene([]), SCENE);
});

test("pending edits show at once, in order, and leave the server's scene unchanged", () => {
  const before = structuredClone(SCENE);
  queue.send([
    { op: "node", id: "J1", x: 50, y: 50 },
    { op: "link", id: "L2", from: "s", to: "J1" },
  ]);
  queue.send([
    {
      op: "move",
      places: [
        ["J1", 60, 70],
        [0, 8, 9],
      ],
    },
  ]);
  const { nodes, links, notes } = queue.scene([]);
  assert.deepEqual(ids(links), ["L1", "L2"]);
  assert.deepEqual([nodes[2].x, nodes[2].y, notes[0].x, notes[0].y], [60, 70, 8, 9]);
  assert.deepEqual(SCENE, before);
});

test("a replay adds nothing twice, and no link to a missing node", () => {
  queue.send([
    { op: "node", id: "s" },
    { op: "link", id: "L1", from: "s", to: "t" },
  ]);
  queue.send([{ op: "link", id: "L2", from: "s", to: "gone" }, { op: "tidy" }]);
  assert.deepEqual(queue.scene([]), SCENE);
});

test("deleting the selection takes a node's links with it", () => {
  queue.send([{ op: "select", ids: ["t", 0] }]);
  queue.send([{ op: "delete" }]);
  assert.deepEqual(queue.scene([]), {
    nodes: [SCENE.nodes[0]],
    links: [],
    notes: [],
    selection: [],
  });
});

test("a note is added with the next number, or changed by its number", () => {
  queue.send([
    { op: "note", text: "New", x: 1, y: 2 },
    { op: "note", id: 0, text: "Changed" },
  ]);
  queue.send([{ op: "all" }]);
  const { notes, selection } = queue.scene([]);
  assert.deepEqual(
    notes.map(({ text }) => text),
    ["Changed", "New"],
  );
  assert.deepEqual(selection, ["s", "t", "L1", 0, 1]);
});

test("a preview is shown but never sent", () => {
  assert.equal(queue.scene([{ op: "move", places: [["s", 7, 0]] }]).nodes[0].x, 7);
  assert.deepEqual([queue.scene([]).nodes[0].x, sent], [0, []]);
});

test("a name stays taken while a pending undo could restore it", () => {
  const withoutLink = { scene: { ...SCENE, links: [] }, reserved: ["L2"] };
  queue.send([{ op: "delete", ids: ["L1"] }]);
  queue.send([{ op: "undo" }]);
  answer(1, withoutLink);
  assert.deepEqual([queue.claimName("L"), queue.claimName("L")], ["L3", "L4"]);
  answer(2, withoutLink);
  assert.equal(queue.claimName("L"), "L1");
});

test("another tab can paste a copy, but a pending copy in this tab is newer", () => {
  answer(0, { copied: { serial: "a", piece: { nodes: ["B1"] } } });
  assert.deepEqual(new EditQueue().lastCopy(), { nodes: ["B1"] });
  queue.send([{ op: "copy" }]);
  assert.deepEqual([queue.lastCopy(), sent[0].copied], [null, "a"]);
});

test("an older copy is not pasted in place of one that did not fit in the storage", () => {
  answer(0, { copied: { serial: "a", piece: "old" } });
  localStorage.refuse("QuotaExceededError");
  answer(0, { copied: { serial: "b", piece: "new" } });
  assert.equal(queue.lastCopy(), null);
});
