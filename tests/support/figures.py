"""Exporting charts and drawings through their menu, and measuring the files."""

from playwright.sync_api import expect

from tests.support.page import download

# Shows an SVG file at its own size, in which a CSS pixel is 0.75 pt, and measures its text.
LAYOUT_FAULTS = """(file) => {
  const figure = new DOMParser().parseFromString(file, 'image/svg+xml').documentElement;
  figure.style.cssText = 'position:fixed;top:0;left:0;max-width:none';
  document.body.append(figure);
  const edge = figure.getBoundingClientRect();
  const texts = [...figure.querySelectorAll('text')]
    .filter((text) => text.textContent.trim())
    .map((text) => {
      const {a, b} = text.getScreenCTM();
      const size = parseFloat(getComputedStyle(text).fontSize) * Math.hypot(a, b);
      return {words: text.textContent, box: text.getBoundingClientRect(), size};
    });
  figure.remove();
  const faults = [];
  texts.forEach(({words, box, size}, i) => {
    const isOutside = box.left < -1 || box.top < -1 ||
      box.right > edge.right + 1 || box.bottom > edge.bottom + 1;
    if (isOutside) faults.push(`${words} is cut off`);
    for (const other of texts.slice(0, i)) {
      const across = Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left);
      const down = Math.min(box.bottom, other.box.bottom) - Math.max(box.top, other.box.top);
      if (Math.min(across, down) > size / 3) faults.push(`${words} covers ${other.words}`);
    }
  });
  return {faults, points: 0.75 * Math.min(...texts.map(({size}) => size))};
}"""


class ExportMenu:
    """The open export menu of the chart or drawing in `holder`."""

    def __init__(self, holder):
        self.page = holder.page
        holder.get_by_role("button", name="Export the").click()
        self.dialog = self.page.get_by_role("dialog", name="Export the figure")
        self.status = self.dialog.get_by_role("status")
        self.choose()

    def choose(self, *options):
        """Such as choose("Column", "Greyscale"). It waits for the preview."""
        for option in options:
            self.dialog.get_by_role("radio", name=option).check()
        expect(self.dialog).to_have_attribute("aria-busy", "false")
        return self

    def save(self, kind):
        return download(self.page, self.dialog.get_by_role("button", name=kind))

    def close(self):
        self.dialog.get_by_role("button", name="Close").click()
        expect(self.dialog).to_have_count(0)


def export(holder, kind, *options):
    """The path of the "PNG" or "SVG" of the chart or drawing in `holder`."""
    menu = ExportMenu(holder).choose(*options)
    file = menu.save(kind)
    menu.close()
    return file


def measured(page, file):
    """What is cut off or covered in an SVG file, and the size of its smallest text in points."""
    result = page.evaluate(LAYOUT_FAULTS, file.read_text(encoding="utf-8"))
    return result["faults"], result["points"]
