// Making elements and measuring text. Text only ever enters the page as text nodes.

export const FONT = "Helvetica, Arial, sans-serif";

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === undefined || value === null || value === false) continue;
    element.setAttribute(name, typeof value === "number" ? Math.round(value * 100) / 100 : value);
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `100px ${FONT}`;

export function textWidth(text, size) {
  return (ruler.measureText(text).width * size) / 100;
}

// At most `maxLines` lines no wider than `width`, broken at spaces where there are any.
export function wrapped(text, size, width, maxLines) {
  if (textWidth(text, size) <= width) return [text];
  const lines = [];
  let rest = [...text.slice(0, 100 * maxLines)];
  while (rest.length > 0 && lines.length < maxLines) {
    let count = 1;
    while (count < rest.length && textWidth(rest.slice(0, count + 1).join(""), size) <= width) {
      count += 1;
    }
    const isCut = count < rest.length && lines.length === maxLines - 1;
    const space = count < rest.length && !isCut ? rest.lastIndexOf(" ", count) : -1;
    if (space > 0) count = space;
    lines.push(rest.slice(0, isCut ? count - 1 : count).join("") + (isCut ? "…" : ""));
    rest = rest.slice(space > 0 ? count + 1 : count);
  }
  return lines;
}

// Like `wrapped`, but a name that is too long loses its middle, because names often differ only at
// the end.
export function wrappedName(name, size, width, maxLines) {
  const lines = wrapped(name, size, width, maxLines);
  const last = lines.at(-1);
  if (!last.endsWith("…") || name.endsWith(last)) return lines;
  const start = maxLines > 1 ? "…" : wrapped(name, size, width / 2, 1)[0];
  let end = [...name.slice(-100)];
  while (end.length > 1 && textWidth(start + end.join(""), size) > width) end = end.slice(1);
  // The end starts with a whole word, if it has one.
  const space = name.at(-end.join("").length - 1) === " " ? -1 : end.slice(0, -1).indexOf(" ");
  return lines.with(-1, start + end.slice(space + 1).join(""));
}
