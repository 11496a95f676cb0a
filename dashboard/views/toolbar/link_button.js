// Copies a link to the clipboard, and shows it, because a browser may refuse the copy.

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;
const LONGEST_FOR_ANY_PROGRAM = 2000;

const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

function remarks({ hostname, host, href }) {
  const length = href.length.toLocaleString("en");
  return [
    "It holds the model and this view. Later changes do not reach it.",
    LOOPBACK.test(hostname) && `It opens only on a computer that itself runs relcore at ${host}.`,
    href.length > LONGEST_FOR_ANY_PROGRAM &&
      `It has ${length} characters, and some mail and chat programs cut links that long.`,
  ].filter(Boolean);
}

export default async function ({ parentElement, data }) {
  const address = new URL(data, document.baseURI);
  if (parentElement.querySelector("input")?.value === address.href) return;
  const status = element("b", { role: "status", textContent: "Copying…" });
  const field = element("input", { value: address.href, readOnly: true, ariaLabel: "Link" });
  const box = element("div", { className: "link-box" });
  box.append(status, field, element("p", { textContent: remarks(address).join(" ") }));
  parentElement.querySelector(".link-box")?.remove();
  parentElement.append(box);
  field.onfocus = () => field.select();
  // Streamlit takes a key such as C as a command of its own.
  field.onkeydown = (event) => ["Escape", "Tab"].includes(event.key) || event.stopPropagation();
  try {
    await navigator.clipboard.writeText(address.href);
    status.textContent = "The link is copied.";
  } catch {
    status.textContent = "Press Ctrl+C, or ⌘C, to copy the link.";
    field.focus();
  }
}
