import assert from "node:assert/strict";
import { beforeEach, test } from "node:test";
import { clearStorage } from "./fake_browser.js";
import { recentModels } from "../../dashboard/state/js/recent_models.js";
import { SharedText } from "../../dashboard/state/js/shared_text.js";
import { write } from "../../dashboard/state/js/storage.js";
import runTab from "../../dashboard/state/js/tab.js";

const RUN = { linkQuery: "link", state: {}, inherited: [], shared: {} };
const model = (text) => ({ kind: "network", name: "Pumps", about: "2 parts", text });
const storedTexts = () => recentModels.list().map(({ text }) => text);

// A browser tab. `show(text)` is a run of the server in which the model has that text.
function openTab({ record = null, isWork = true } = {}) {
  const state = {};
  let tab;
  const show = (text) => {
    const models = [{ ...model(text), key: "network-0", isWork, record }];
    const setValue = (name, value) => (state[name] = value);
    window.relcoreTab = tab;
    runTab({
      data: { ...RUN, visit: "a", answered: true, models },
      setStateValue: setValue,
      setTriggerValue: setValue,
    });
    tab = window.relcoreTab;
  };
  return { show, state };
}

beforeEach(clearStorage);

test("recent models are listed latest first, and other keys are left out", () => {
  localStorage.setItem("relcore.designs", "{}");
  for (const edited of [2, 3, 1])
    recentModels.put(recentModels.revised(null, model(`text ${edited}`), edited));
  assert.deepEqual(storedTexts(), ["text 3", "text 2", "text 1"]);
  recentModels.remove(recentModels.list()[0].id);
  assert.deepEqual(storedTexts(), ["text 2", "text 1"]);
});

test("a text of version 1 and a damaged record are listed with their text unchanged", () => {
  const released = '{"version":1,"state":{"line":{"name":"My line"}}}';
  localStorage.setItem("relcore.line", released);
  localStorage.setItem("relcore.model.cut", '{"revis');
  const rows = recentModels.list().map(({ kind, name, about, text }) => [kind, name, about, text]);
  assert.deepEqual(rows, [
    ["line", "My line", "from an earlier release", released],
    [undefined, "", "cannot be read", '{"revis'],
  ]);
});

test("a refused write says whether the storage is full or blocked", () => {
  assert.equal(write("key", "text"), null);
  localStorage.refuse("QuotaExceededError");
  assert.equal(write("key", "text"), "full");
  localStorage.refuse("SecurityError");
  assert.equal(write("key", "text"), "blocked");
});

test("a sample is saved only once it is edited, and later edits revise its record", () => {
  const { show } = openTab({ isWork: false });
  show("sample");
  assert.deepEqual(storedTexts(), []);
  show("first edit");
  show("second edit");
  assert.deepEqual(storedTexts(), ["second edit"]);
});

test("two tabs that edit one record never overwrite each other", () => {
  const first = openTab();
  first.show("common");
  const [{ id, revision }] = recentModels.list();
  const second = openTab({ record: { id, revision }, isWork: false });
  second.show("common");
  first.show("by the first");
  second.show("by the second");
  assert.deepEqual(storedTexts().sort(), ["by the first", "by the second"]);
  assert.equal(recentModels.get(id).text, "by the first");
  assert.equal(recentModels.list().find((record) => record.id !== id).splitFrom, id);
});

test("records of one name are numbered from the oldest, whichever was edited last", () => {
  const records = [
    { id: "late", name: "Pumps", created: 3, edited: 3 },
    { id: "early", name: "Pumps", created: 1, edited: 9 },
    { id: "released", name: "Pumps", edited: 2 },
    { id: "other", name: "", edited: 0 },
  ];
  assert.deepEqual(Object.fromEntries(recentModels.titles(records)), {
    early: "Pumps",
    released: "Pumps (2)",
    late: "Pumps (3)",
    other: "Unnamed model",
  });
});

test("a shared text is written only after the server has merged the stored one", () => {
  const shared = new SharedText("designs");
  const run = (acknowledged, revision, text) => shared.sync({ acknowledged, revision, text });
  localStorage.setItem("relcore.designs", "another tab's");
  run(0, 1, "own");
  assert.deepEqual(shared.offer, { number: 1, text: "another tab's", earlier: null });
  assert.equal(localStorage.getItem("relcore.designs"), "another tab's");
  run(1, 2, "both");
  run(1, 2, null);
  assert.deepEqual([shared.offer, localStorage.getItem("relcore.designs")], [null, "both"]);

  // A revision whose text was missed is asked for again.
  run(1, 3, null);
  assert.equal(shared.offer.number, 2);
  localStorage.refuse("QuotaExceededError");
  run(2, 3, "too much");
  assert.equal(shared.firstOffer().unsaved, "too much");
});

test("a new name from the Recent menu is sent to the server", () => {
  const { show, state } = openTab();
  show("text");
  recentModels.put({ ...recentModels.list()[0], name: "Fans" });
  show("text");
  assert.deepEqual(state.renamed, { kind: "network", name: "Fans" });
});

test("with a full storage the old record stays, and the edit is kept in the tab", () => {
  const { show, state } = openTab();
  show("fits");
  localStorage.refuse("QuotaExceededError");
  show("does not fit");
  assert.deepEqual(storedTexts(), ["fits"]);
  assert.deepEqual(state.refused, { cause: "full", names: ["Pumps"], shared: [] });
  const [{ text, unsaved }] = JSON.parse(sessionStorage.getItem("relcore.tab")).records;
  assert.deepEqual([text, unsaved], ["does not fit", true]);
});

test("a reloaded tab offers its own model to the server, not another tab's newer one", () => {
  openTab().show("this tab's");
  recentModels.put(recentModels.revised(null, model("newer"), Date.now() + 1000));
  delete window.relcoreTab;
  let offered;
  runTab({
    data: { ...RUN, visit: "b", answered: false },
    setTriggerValue: (_, value) => (offered = value),
  });
  clearInterval(window.relcoreTab.timer);
  assert.deepEqual(
    offered.records.map(({ text }) => text),
    ["this tab's"],
  );
});
