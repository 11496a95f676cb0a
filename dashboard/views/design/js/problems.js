// Why a value was refused, shown under its field in the panel.

const OURS = ".stElementContainer > .field-problem";

// `problems` has the message for each widget's key. A message that is already shown is left alone.
export function showProblems(panel, problems) {
  const wanted = new Map();
  for (const [key, message] of Object.entries(problems)) {
    const field = panel.querySelector(`.st-key-${key.replace(/[^\w-]/g, "-")}`);
    if (field) wanted.set(field, message);
  }
  for (const shown of panel.querySelectorAll(OURS)) {
    const field = shown.parentElement;
    if (wanted.get(field) === shown.textContent) wanted.delete(field);
    else {
      field.querySelector("input, textarea")?.removeAttribute("aria-invalid");
      shown.remove();
    }
  }
  for (const [field, textContent] of wanted) {
    const details = { className: "field-problem", role: "alert", textContent };
    const alert = field.appendChild(Object.assign(document.createElement("div"), details));
    field.querySelector("input, textarea")?.setAttribute("aria-invalid", "true");
    alert.scrollIntoView({ block: "nearest" });
  }
}
