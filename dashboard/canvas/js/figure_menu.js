// The export menu of every chart and drawing: a size, a style, a preview, and PNG, SVG or Copy.
//
// Its subject is {stem, figure, advice, remark}. `figure(choice)` gives a figure as figure_parts.js
// describes it, with a `rearrangement` sentence if one can make its text larger. `stem` starts the
// file's name, and `advice` says what else would make the text larger.

import { html } from "./elements.js";
import { makeGrey, pictureHtml, pngFile, saveFile, svgFile } from "./figure_files.js";
import { FIGURE_SIZES, onPaper } from "./figure_sizes.js";

const WINDOW_EDGE = 8;
const THEME = ["--st-background-color", "--st-text-color", "--st-primary-color", "--st-font"];
const NO_CLIPBOARD = "The browser did not allow copying. Save the PNG instead.";

// The figures of one report should match, so the menu opens as it was left.
const choice = { size: FIGURE_SIZES[1], isGrey: false, mayRearrange: true };
let stylesheet = null;

function loadStylesheet() {
  const href = new URL("figure_menu.css", import.meta.url);
  stylesheet ??= new Promise((onload) => {
    const link = html("link", { rel: "stylesheet", href });
    document.head.append(Object.assign(link, { onload, onerror: onload }));
  });
  return stylesheet;
}

class FigureMenu {
  constructor(subject) {
    this.subject = subject;
    this.preview = html("div", { class: "preview" });
    this.status = html("p", { role: "status" });
    const rearrange = html("input", { type: "checkbox" });
    rearrange.checked = choice.mayRearrange;
    rearrange.onchange = () => this.choose({ mayRearrange: rearrange.checked });
    this.rearranging = html("label", { hidden: "" }, rearrange, "Rearrange for larger text");
    const sizes = FIGURE_SIZES.map((size) => [size, size.name, `${size.width} mm`]);
    const styles = [
      [false, "Colour"],
      [true, "Greyscale"],
    ];
    const action = (name, onclick) => Object.assign(html("button", {}, name), { onclick });
    this.element = html(
      "dialog",
      { class: "figure-menu", "aria-label": "Export the figure" },
      html(
        "div",
        {},
        this.options("Width", "size", sizes),
        this.options("Style", "isGrey", styles),
        this.preview,
        html("div", { class: "facts" }, this.status, this.rearranging),
        html(
          "div",
          { class: "actions" },
          action("PNG", () => this.save("png")),
          action("SVG", () => this.save("svg")),
          action("Copy", () => this.copy()),
          action("Close", () => this.element.close()),
        ),
      ),
    );
    // Streamlit and the canvas have keys of their own.
    this.element.onkeydown = (event) => event.stopPropagation();
    // Only a click on the backdrop has the dialog itself as its target.
    this.element.onclick = ({ target }) => {
      if (target === this.element) this.element.close();
    };
    this.element.onclose = () => {
      this.release();
      this.element.remove();
    };
  }

  options(label, key, options) {
    const option = ([value, name, detail]) => {
      const input = html("input", { type: "radio", name: `figure-${key}` });
      input.checked = choice[key] === value;
      input.onchange = () => this.choose({ [key]: value });
      return html("label", {}, input, name, detail && " ", detail && html("small", {}, detail));
    };
    return html("div", { role: "radiogroup", "aria-label": label }, options.map(option));
  }

  // It opens under its button if there is room, and else as near as the window allows.
  open(opener) {
    const { element } = this;
    const theme = getComputedStyle(opener);
    for (const name of THEME) element.style.setProperty(name, theme.getPropertyValue(name));
    document.body.append(element);
    element.showModal();
    element.querySelector(":checked").focus();
    const { right, bottom } = opener.getBoundingClientRect();
    const within = (start, length, room) =>
      `${Math.max(Math.min(start, room - length - WINDOW_EDGE), WINDOW_EDGE)}px`;
    new ResizeObserver(() => {
      element.style.left = within(right - element.offsetWidth, element.offsetWidth, innerWidth);
      element.style.top = within(bottom + 4, element.offsetHeight, innerHeight);
    }).observe(element);
    this.choose({});
  }

  // `this.ready` is the figure of the last choice, so a quick click never saves an earlier one.
  choose(change) {
    const ready = (this.ready = this.make({ ...Object.assign(choice, change) }));
    this.element.ariaBusy = "true";
    ready.then(
      (made) => ready === this.ready && this.show(made),
      (error) => {
        this.say("The figure could not be made. Reload the page, and try again.", true);
        throw error;
      },
    );
  }

  async make(chosen) {
    const figure = await this.subject.figure(chosen);
    if (chosen.isGrey) makeGrey(figure.element);
    const paper = onPaper(figure, chosen.size);
    const file = svgFile(figure.element, paper);
    const image = html("img", { src: URL.createObjectURL(file), alt: "Preview" });
    return { ...chosen, paper, file, image, rearrangement: figure.rearrangement };
  }

  show({ size, mayRearrange, paper, image, rearrangement }) {
    this.release();
    this.preview.replaceChildren(image);
    this.rearranging.hidden = !rearrangement;
    const { advice, remark } = this.subject;
    const remedy = `Try another width${advice ? `, or ${advice}` : ""}.`;
    const sentences = [
      `${Math.round(paper.width)} × ${Math.round(paper.height)} mm.`,
      `The smallest text is ${paper.points} pt${paper.isReadable ? "." : ","}`,
      !paper.isReadable && `which is too small to read (under ${size.readable} pt). ${remedy}`,
      mayRearrange && rearrangement,
      remark,
    ];
    this.facts = sentences.filter(Boolean).join(" ");
    this.say(this.facts, !paper.isReadable);
    this.element.ariaBusy = "false";
  }

  say(text, isWarning) {
    this.status.textContent = text;
    this.status.classList.toggle("warning", isWarning);
  }

  release() {
    const image = this.preview.firstChild;
    if (image) setTimeout(() => URL.revokeObjectURL(image.src), 60_000);
  }

  async save(suffix) {
    const { size, isGrey, paper, file, image } = await this.ready;
    const name = `${this.subject.stem}-${size.name.toLowerCase()}${isGrey ? "-grey" : ""}`;
    saveFile(suffix === "svg" ? file : await pngFile(image, paper, size.dpi), `${name}.${suffix}`);
  }

  // The clipboard is given promises, because a browser allows copying only during the click.
  async copy() {
    const { ready } = this;
    const png = ready.then(({ image, paper, size }) => pngFile(image, paper, size.dpi));
    const markup = ready.then(async ({ paper }) => pictureHtml(await png, paper));
    try {
      await navigator.clipboard.write([
        new ClipboardItem({ "image/png": png, "text/html": markup }),
      ]);
      const { paper } = await ready;
      if (ready === this.ready) this.say(`Copied. ${this.facts}`, !paper.isReadable);
    } catch {
      this.say(NO_CLIPBOARD, true);
    }
  }
}

export async function openFigureMenu(opener, subject) {
  await loadStylesheet();
  if (document.querySelector(".figure-menu[open]")) return;
  // A dialog gives the focus back to where it was.
  opener.focus({ preventScroll: true });
  new FigureMenu(subject).open(opener);
}
