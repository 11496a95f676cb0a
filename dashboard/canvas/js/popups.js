// What opens over the drawing: the menu, the finder, the shortcuts, and fields to type in.

import { html } from "./elements.js";
import { button } from "./toolbar.js";

const MAX_MATCHES = 8;
const EDGE = 6;

// A popup lies above the page and inside the window. It closes when the focus leaves it.
function popup(frame, { clientX, clientY }, attributes, ...children) {
  const element = html("div", { popover: "manual", tabindex: -1, ...attributes }, ...children);
  element.addEventListener("focusout", ({ relatedTarget }) => {
    if (!element.contains(relatedTarget)) queueMicrotask(() => element.remove());
  });
  element.addEventListener("keydown", (event) => {
    event.stopPropagation();
    if (event.key === "Escape") frame.focus({ preventScroll: true });
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const stops = [...element.querySelectorAll("input, button")];
    if (!step || stops.length === 0) return;
    event.preventDefault();
    const index = stops.indexOf(event.target);
    stops.at(index < 0 ? Math.min(step, 0) : (index + step) % stops.length).focus();
  });
  frame.append(element);
  element.showPopover();
  const within = (start, size, room) => `${Math.max(Math.min(start, room - size - EDGE), EDGE)}px`;
  element.style.left = within(clientX, element.offsetWidth, innerWidth);
  element.style.top = within(clientY, element.offsetHeight, innerHeight);
  (element.querySelector("input") ?? element).focus({ preventScroll: true });
}

function menuItem({ name, run, help, icon, keys, pressed }) {
  const item = button(name, run, { help, icon });
  item.role = pressed === undefined ? "menuitem" : "menuitemcheckbox";
  if (pressed !== undefined) item.ariaChecked = String(pressed);
  if (keys) item.append(html("kbd", {}, keys[0]));
  return item;
}

export function openMenu(frame, place, sections) {
  const groups = sections
    .map((section) => section.filter((command) => command.when))
    .filter((section) => section.length > 0)
    .map((section) => html("div", { class: section[0].icon && "icons" }, section.map(menuItem)));
  popup(frame, place, { class: "popup menu", role: "menu" }, groups);
}

// `reveal` is called with the one of `items` that is chosen.
export function openFinder(frame, place, items, reveal, placeholder = "Find by name") {
  const input = html("input", { "aria-label": "Name to find", placeholder });
  const list = html("div");
  const search = () => {
    const wanted = input.value.trim().toLowerCase();
    const rank = ({ name, part, bare }) => {
      const lowerName = name.toLowerCase();
      return (
        (lowerName === wanted ? 0 : lowerName.startsWith(wanted) ? 2 : 4) + (part && !bare ? 0 : 1)
      );
    };
    const matches = items.filter(({ name }) => name.toLowerCase().includes(wanted));
    const first = matches
      .sort((a, b) => rank(a) - rank(b) || a.name.length - b.name.length)
      .slice(0, MAX_MATCHES);
    const more = matches.length - first.length;
    list.replaceChildren(...first.map((item) => button(item.name, () => reveal(item))));
    if (more > 0) list.append(html("p", {}, `and ${more} more`));
    if (matches.length === 0) list.append(html("p", {}, "Nothing on this sheet has that name."));
  };
  input.addEventListener("input", search);
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing) return;
    event.preventDefault();
    list.querySelector("button")?.click();
  });
  search();
  popup(frame, place, { class: "popup finder", role: "search" }, input, list);
}

export function openShortcuts(frame, place, rows) {
  const row = ([name, keys]) => html("div", {}, html("span", {}, name), html("kbd", {}, keys));
  const attributes = { class: "popup shortcuts", role: "dialog", "aria-label": "Shortcuts" };
  popup(frame, place, attributes, rows.map(row));
}

// A field over the point `at` of the drawing. `accept` is given the text, if that has changed.
export function typeAt(viewport, at, { tag, label, value, maxlength }, accept) {
  const field = html(tag, { "aria-label": label, placeholder: label, maxlength });
  field.value = value;
  const frame = viewport.element.closest(".frame");
  field.addEventListener("keydown", (event) => {
    const { key, shiftKey, isComposing } = event;
    if (isComposing || !(key === "Escape" || (key === "Enter" && !shiftKey))) return;
    if (key === "Escape") field.value = value;
    event.preventDefault();
    event.stopPropagation();
    frame.focus({ preventScroll: true });
  });
  field.addEventListener("blur", () => {
    if (field.value.trim() !== value.trim()) accept(field.value.trim());
    field.remove();
  });
  viewport.element.append(field);
  const { x, y } = viewport.onSurface(at);
  const within = (middle, size, room) => Math.max(Math.min(middle - size / 2, room - size), 0);
  field.style.left = `${within(x, field.offsetWidth, viewport.element.clientWidth)}px`;
  field.style.top = `${within(y, field.offsetHeight, viewport.element.clientHeight)}px`;
  field.focus({ preventScroll: true });
  field.select();
}
