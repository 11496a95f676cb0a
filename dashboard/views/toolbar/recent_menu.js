// The list of recent models, read in the browser from the records that state/js/tab.js saves.

const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const nameOf = (record) => record.name || "Unnamed model";

function action(text, record, onclick) {
  return element("button", { onclick, ariaLabel: `${text} ${nameOf(record)}` }, text);
}

// A finished model downloads as a model file, and a damaged copy as it is.
function download(record) {
  let { text } = record;
  try {
    const { draft, line } = JSON.parse(text).state;
    const ofFile = (key, value) => (key === "placeholder" && value === true ? undefined : value);
    if (draft ?? line) text = JSON.stringify({ ...(draft ?? line), name: record.name }, ofFile, 1);
  } catch {
    // It is damaged.
  }
  const href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
  element("a", { href, download: `${nameOf(record)}.json` }).click();
}

class RecentList {
  constructor(tab) {
    this.tab = tab;
    // Deleted records keep their row, to be undone, for as long as the list is open.
    this.deleted = new Map();
    this.element = element("div", { className: "recent" });
    this.element.addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || this.renaming) event.stopPropagation();
    });
  }

  render() {
    const records = [...this.tab.recentModels.list(), ...this.deleted.values()];
    records.sort((a, b) => b.edited - a.edited);
    const rows = records.map((record) => this.row(record));
    const note =
      rows.length > 0
        ? "Saved in this browser as you edit. Download a finished model to open it elsewhere."
        : "Nothing yet. A model is saved here, in this browser, as soon as you edit it.";
    const parts = [element("ul", {}, ...rows), element("p", {}, this.problem || note)];
    // Unchanged rows are kept. If a reply from the server replaced them, a click could be lost.
    const signature = parts.map((part) => part.outerHTML) + records.map(({ id }) => id);
    if (signature !== this.signature && !this.renaming) {
      this.element.replaceChildren(...parts);
      this.signature = signature;
    }
  }

  row(record) {
    const { id } = record;
    const { recentModels } = this.tab;
    const name = element("b", {}, nameOf(record));
    if (this.deleted.has(id)) {
      const undo = () => this.change(recentModels.put(record), () => this.deleted.delete(id));
      const label = element("span", { className: "label" }, name, element("small", {}, "Deleted"));
      return element("li", { className: "deleted" }, label, action("Restore", record, undo));
    }
    // The record is read again at the click, as another tab may have revised it.
    const fresh = (use) => () => use(recentModels.get(id) ?? record);
    const facts = [record.about, record.edited && WHEN.format(record.edited)];
    if (this.tab.shows(record)) facts.push("open here");
    const opener = element(
      "button",
      { className: "label", title: nameOf(record), onclick: fresh((now) => this.open(now)) },
      name,
      element("small", {}, facts.filter(Boolean).join(" · ")),
    );
    const rename = fresh((now) => this.rename(now, opener));
    const remove = fresh((now) =>
      this.change(recentModels.remove(id), () => this.deleted.set(id, now)),
    );
    const actions = { Rename: rename, Download: fresh(download), Delete: remove };
    const buttons = Object.entries(actions).map(([text, act]) => action(text, record, act));
    return element("li", {}, opener, ...buttons);
  }

  // The revision stays the same, which tells a tab that shows the model to adopt the new name.
  rename(record, opener) {
    const input = element("input", { value: record.name, ariaLabel: "New name" });
    input.onkeydown = (event) => {
      if (event.isComposing || !["Enter", "Escape"].includes(event.key)) return;
      if (event.key === "Escape") input.value = record.name;
      event.stopPropagation();
      input.blur();
    };
    input.onblur = () => {
      const { recentModels } = this.tab;
      const name = input.value.trim() || record.name;
      this.renaming = this.signature = null;
      this.change(recentModels.put({ ...(recentModels.get(record.id) ?? record), name }));
    };
    this.renaming = record.id;
    opener.replaceWith(input);
    input.focus();
    input.select();
  }

  change(refusal, done) {
    this.problem = refusal && `That could not be done: this browser's storage is ${refusal}.`;
    if (!refusal) done?.();
    this.tab.sync();
  }
}

export default function ({ parentElement, setTriggerValue }) {
  const tab = window.relcoreTab;
  const list = (parentElement.list ??= new RecentList(tab));
  if (!list.element.isConnected) parentElement.append(list.element);
  list.open = (record) => setTriggerValue("opened", record);
  tab.onSynced = () => list.element.isConnected && list.render();
  list.render();
}
