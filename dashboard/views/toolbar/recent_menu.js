// The list of recent models, read in the browser from the records that state/js/tab.js saves.

const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function action(text, record, onclick) {
  return element("button", { onclick, ariaLabel: `${text} ${record.title}` }, text);
}

// Saves the file that the server has written for a record. A rerun may bring the same file again.
function download({ serial, name, text }) {
  if (window.relcoreRecentFile === serial) return;
  window.relcoreRecentFile = serial;
  const href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
  element("a", { href, download: name }).click();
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
    const titles = this.tab.recentModels.titles(records);
    const rows = records.map((record) => this.row(record, titles));
    const note =
      rows.length > 0
        ? "Saved in this browser as you edit. Download a model to open it elsewhere."
        : "Nothing yet. A model is saved here, in this browser, as soon as you edit it.";
    const parts = [element("ul", {}, ...rows), element("p", {}, this.problem || note)];
    // Unchanged rows are kept. If a reply from the server replaced them, a click could be lost.
    const signature = parts.map((part) => part.outerHTML) + records.map(({ id }) => id);
    if (signature !== this.signature && !this.renaming) {
      this.element.replaceChildren(...parts);
      this.signature = signature;
    }
  }

  row(stored, titles) {
    const { id } = stored;
    const record = { ...stored, title: titles.get(id) };
    const { recentModels } = this.tab;
    const name = element("b", {}, record.title);
    if (this.deleted.has(id)) {
      const undo = () => this.change(recentModels.put(stored), () => this.deleted.delete(id));
      const label = element("span", { className: "label" }, name, element("small", {}, "Deleted"));
      return element("li", { className: "deleted" }, label, action("Restore", record, undo));
    }
    // The record is read again at the click, as another tab may have revised it.
    const fresh = (use) => () => use(recentModels.get(id) ?? stored);
    const facts = [record.edited && WHEN.format(record.edited)];
    if (this.tab.shows(record)) facts.push("open here");
    if (titles.has(record.splitFrom)) facts.push(`split from “${titles.get(record.splitFrom)}”`);
    const lines = [record.about, facts.filter(Boolean).join(" · ")];
    const opener = element(
      "button",
      {
        className: "label",
        title: [record.title, ...lines].join("\n"),
        onclick: fresh((now) => this.send("opened", now)),
      },
      name,
      element("small", { className: "contents" }, lines[0]),
      element("small", {}, lines[1]),
    );
    const rename = fresh((now) => this.rename(now, opener));
    const remove = fresh((now) =>
      this.change(recentModels.remove(id), () => this.deleted.set(id, now)),
    );
    const ask = fresh((now) => this.send("wanted", { ...now, title: record.title }));
    const actions = { Rename: rename, Download: ask, Delete: remove };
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

export default function ({ parentElement, data, setTriggerValue }) {
  const tab = window.relcoreTab;
  const list = (parentElement.list ??= new RecentList(tab));
  if (!list.element.isConnected) parentElement.append(list.element);
  list.send = setTriggerValue;
  if (data.file) download(data.file);
  tab.onSynced = () => list.element.isConnected && list.render();
  list.render();
}
