"""A report as it is put together: numbered sections, figures and tables, and then the page."""

import base64
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from html import unescape
from pathlib import Path
from typing import Any

import plotly.graph_objects as go

import relcore
from dashboard.canvas import Overlay, drawing_html
from dashboard.formatting import escaping, html_tables, markup, spreadsheets
from dashboard.formatting.spreadsheets import Columns
from dashboard.report.title_block import TitleBlock
from relcore import LimitError, Network, Note

_CHART_WIDTH = 680  # What an A4 page has between its margins.
_AXIS_PIXELS = 48
_LONGEST_FOOTER = 90
# These tell how an engine went about its work, or what the report says better elsewhere.
_ROUTINE = {
    "curve-from-other-engine",
    "engine-chosen",
    "joins-common-cause",
    "mttf-undefined",
    "no-hand-back",
    "not-asked",
    "repair-assumptions",
    "repair-not-used",
    "survival-form",
    "variance-exact",
}

_Block = tuple[str, dict[str, object]]


class Document:
    """Most methods add a block, which a macro in blocks.jinja lays out. All text is escaped."""

    def __init__(self, kind: str, subject: str, description: str, details: TitleBlock) -> None:
        self._kind, self._subject, self._description = kind, subject, description
        self._details, self._title = details, details.title.strip() or subject
        self._sections: list[list[_Block]] = [[]]
        self._sheets: dict[str, Columns] = {}
        self._numbers: Counter[str] = Counter()
        self._notes: list[str] = []

    def section(self, title: str) -> None:
        self._sections.append([])
        self._add("heading", number=len(self._sections) - 1, text=title)

    def subheading(self, text: str) -> None:
        self._add("subheading", text=text)

    def text(self, *sentences: str) -> None:
        if text := " ".join(filter(None, sentences)):
            self._add("paragraph", text=text)

    def bullets(self, texts: Iterable[str]) -> None:
        self._add("html", markup=markup.notes(texts))

    def headline(self, metrics: Iterable[markup.Metric]) -> None:
        self._add("html", markup=markup.headline(metrics))

    def code(self, *lines: str) -> None:
        self._add("code", lines=[line.split(" ") for line in lines])

    def drawing(
        self, caption: str, network: Network, overlay: Overlay | None = None, **sheet: Any
    ) -> None:
        picture = drawing_html(network, overlay, **sheet)
        self._add("drawing", markup=picture, label=self._next("Figure"), caption=caption)

    def chart(self, caption: str, figure: go.Figure, height: int | None = 250) -> None:
        """The chart's own footnote, which says how it was found, joins the caption."""
        (footnote,) = figure.select_annotations({"name": "caption"})
        figure.layout.annotations = [a for a in figure.layout.annotations if a.name != "caption"]
        height = height or figure.layout.height - figure.layout.margin.b + _AXIS_PIXELS
        figure.update_layout(width=_CHART_WIDTH, height=height, margin={"b": _AXIS_PIXELS})
        method = unescape(footnote.text.replace("<br>", " ")).removeprefix(f"{self._subject} · ")
        self._add(
            "chart",
            # With "<" escaped, no name can end the script.
            figure=figure.to_json().replace("<", "\\u003c"),
            label=self._next("Figure"),
            caption=caption,
            method=method,
        )

    def table(
        self,
        name: str,
        caption: str,
        data: Columns,
        shown: Columns,
        key: Iterable[str] = (),
        **layout: int,
    ) -> None:
        """`shown` on the page over its `key`, and every digit of `data` as CSV and in Excel."""
        label = self._next("Table")
        name = f"{name} ({label})" if name in self._sheets else name
        self._sheets[name] = data
        self._add(
            "table",
            markup=html_tables.html_table(shown, **layout),
            label=label,
            caption=caption,
            key=" ".join(key),
            name=escaping.file_name(self._title, name, suffix="csv"),
            address=_address("text/csv", spreadsheets.to_csv(data)),
        )

    def source(self, name: str, data: bytes) -> None:
        """The file that the report was made from, to download."""
        self._add("source", name=name, address=_address("application/json", data))

    def keep(self, notes: Iterable[str]) -> None:
        """Warnings will stand on the first page, and other notes are the `remarks`."""
        self._notes += notes

    @property
    def remarks(self) -> list[str]:
        routine = (n for n in self._notes if isinstance(n, Note) and n.code in _ROUTINE)
        shown_or_not_needed = {*routine, *filter(_is_warning, self._notes)}
        return [note for note in self._notes if note not in shown_or_not_needed]

    @contextmanager
    def unless_too_large(self, what: str) -> Iterator[None]:
        """An analysis that is refused is left out with a warning, and the report goes on."""
        try:
            yield
        except LimitError as error:
            text = f"This report leaves out {what}. {markup.sentence(error)}"
            self.keep([Note(text, "left-out", "warning")])

    def html(self) -> str:
        # Imported here, as they would slow the first page.
        import jinja2
        from plotly.offline import get_plotlyjs

        loader = jinja2.FileSystemLoader(Path(__file__).parent)
        pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
        workbook = spreadsheets.to_xlsx(self._sheets) if self._sheets else None
        return pages.get_template("report.jinja").render(
            kind=self._kind,
            title=self._title,
            description=self._description,
            **self._credits(),
            warnings=markup.notes(filter(_is_warning, self._notes)),
            opening=self._sections[0],
            sections=self._sections[1:],
            workbook_name=escaping.file_name(self._title, "tables", suffix="xlsx"),
            workbook=workbook and _address(spreadsheets.XLSX_TYPE, workbook),
            table_style=html_tables.STYLE,
            plotly=get_plotlyjs(),
        )

    def _credits(self) -> dict[str, Any]:
        """The title block, and the line at the foot of each printed page."""
        details = self._details
        day = details.date.strip() or date.today().isoformat()
        fields = {
            "Project": details.project,
            "Subject": self._subject if self._subject != self._title else "",
            "Author": details.author,
            "Revision": details.revision,
            "Date": day,
            "Computed with": f"relcore {relcore.__version__}",
        }
        revision = details.revision and f"revision {details.revision}"
        footer = " · ".join(filter(None, [self._title[:_LONGEST_FOOTER], revision, day]))
        return {
            "fields": {label: text for label, text in fields.items() if text.strip()},
            # With every character written as its number, none can end the CSS string.
            "footer": "".join(f"\\{ord(character):06x}" for character in footer),
        }

    def _next(self, kind: str) -> str:
        self._numbers[kind] += 1
        return f"{kind} {self._numbers[kind]}"

    def _add(self, macro: str, /, **arguments: object) -> None:
        self._sections[-1].append((macro, arguments))


def _is_warning(note: str) -> bool:
    return isinstance(note, Note) and note.severity != "info"


def _address(media_type: str, data: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"
