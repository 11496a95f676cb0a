// Buttons and their icons.

import { html, svg } from "./elements.js";

const ICONS = {
  select: "M4 2v11l3-3 2 4.5 2-1-2-4.3h4z",
  link: "M1 8h4M11 8h4M5 5.5h6v5H5z",
  block: "M2 4h12v8H2z",
  junction: "M8 5.5a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5M1 8h4.5M10 6.5l4-3M10 9.5l4 3",
  pan: "M8 1v14M1 8h14M6 3l2-2 2 2M6 13l2 2 2-2M3 6 1 8l2 2M13 6l2 2-2 2",
  undo: "M5.5 3l-3 3 3 3M2.5 6H10a3.5 3.5 0 0 1 0 7H6",
  redo: "M10.5 3l3 3-3 3M13.5 6H6a3.5 3.5 0 0 0 0 7h4",
  tidy: "M1 6.5h4v3H1zM10 2h5v3h-5zM10 11h5v3h-5zM5 8h2.5M10 3.5H7.5v9H10",
  note: "M2.5 2.5h11v7l-4 4h-7zM13.5 9.5h-4v4M5 5.5h6M5 8h3",
  find: "M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9M10.3 10.3 14 14",
  keys: "M5.5 5.5a2.5 2.5 0 1 1 3.7 2.2C8.4 8.2 8 8.7 8 10M8 12.7v.3",
  taller: "M3 2h10M8 5v9M5 11l3 3 3-3",
  left: "M2 1v14M4 3h9v4H4zM4 9h6v4H4z",
  column: "M8 1v14M3 3h10v4H3zM5 9h6v4H5z",
  right: "M14 1v14M3 3h9v4H3zM6 9h6v4H6z",
  top: "M1 2h14M3 4h4v9H3zM9 4h4v6H9z",
  row: "M1 8h14M3 3h4v10H3zM9 5h4v6H9z",
  bottom: "M1 14h14M3 3h4v9H3zM9 6h4v6H9z",
  across: "M2 2v12M14 2v12M6 5h4v6H6z",
  down: "M2 2h12M2 14h12M5 6h6v4H5z",
  event: "M8 1v4M8 5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9",
  and: "M3 14V7.5a5 5 0 0 1 10 0V14z",
  or: "M3 14Q3 5 8 2q5 3 5 12-5-4-10 0z",
  atleast: "M3 14Q3 5 8 2q5 3 5 12-5-4-10 0zM7 9.5l2-3",
  existing: "M6 2a4 4 0 1 0 0 8 4 4 0 0 0 0-8M10 6a4 4 0 1 0 0 8 4 4 0 0 0 0-8",
  unfold: "M4 3l4 4 4-4M4 9l4 4 4-4",
  fold: "M4 7l4-4 4 4M4 13l4-4 4 4",
  minus: "M3 8h10",
  plus: "M3 8h10M8 3v10",
  fit: "M2 5V2h3M11 2h3v3M14 11v3h-3M5 14H2v-3M5.5 6h5v4h-5z",
  enlarge: "M9.5 2H14v4.5M14 2 9.5 6.5M6.5 14H2V9.5M2 14l4.5-4.5",
};

// A button that `repeats` acts on both clicks of a double click.
export function button(name, action, { icon, text, key, help, pressed, repeats } = {}) {
  const title = (help ?? name) + (key ? ` (${key})` : "");
  const element = html(
    "button",
    { type: "button", title, "aria-label": name, "aria-pressed": pressed?.toString() },
    icon && svg("svg", { viewBox: "0 0 16 16" }, svg("path", { d: ICONS[icon] })),
    (text || !icon) && html("span", {}, text ?? name),
  );
  if (repeats) element.dataset.repeats = "";
  element.addEventListener("click", () => {
    // The keys keep working even if the action removes or disables this button.
    element.closest(".frame").focus({ preventScroll: true });
    action();
  });
  return element;
}

// Unchanged buttons are kept. If a reply from the server replaced them, a click could be lost.
export function refill(element, buttons) {
  const markup = (children) => [...children].map((child) => child.outerHTML).join("");
  if (markup(buttons) !== markup(element.children)) element.replaceChildren(...buttons);
}

// The position of a popup that this button opens: its lower left corner.
export function corner(element) {
  const { left, bottom } = element.getBoundingClientRect();
  return { clientX: left, clientY: bottom + 2 };
}

export function group(name, ...buttons) {
  return html("div", { class: `group ${name}` }, ...buttons);
}
