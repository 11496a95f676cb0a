"""A report under construction: its numbered sections, figures and tables, and then its HTML."""

import base64
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from html import unescape
from pathlib import Path
from typing import Any

import relcore
from dashboard.canvas import Overlay, drawing_html
from dashboard.canvas.bundle import bundle
from dashboard.charts.style import AXIS_PIXELS
from dashboard.formatting import digits, escaping, html_tables, markup, spreadsheets
from dashboard.formatting.spreadsheets import Columns
from dashboard.sections.blocks import Chart, DataTable
from relcore import Network, Note

_CHART_WIDTH = 680  # The width of an A4 page between its margins.
_CHART_HEIGHT = 250
_LONGEST_FOOTER = 90
# These notes describe the engine's internal choices, or repeat what the report says elsewhere.
_OMITTED_NOTES = {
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

_MacroCall = tuple[str, dict[str, object]]


@dataclass(frozen=True)
class TitleBlock:
    """The user's details for the head of a report.

    The default title is the model's name, and the default date is today's.
    """

    title: str = ""
    author: str = ""
    project: str = ""
    revision: str = ""
    date: str = ""


class Document:
    """Most methods add an element, which a macro in blocks.jinja lays out. Text is escaped."""

    def __init__(self, kind: str, subject: str, description: str, details: TitleBlock) -> None:
        self._kind, self._subject, self._description = kind, subject, description
        self._details, self._title = details, details.title.strip() or subject
        self._sections: list[list[_MacroCall]] = [[]]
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
        """Figures that are missing are left out."""
        known = (metric for metric in metrics if metric.value != digits.MISSING)
        self._add("html", markup=markup.headline(known))

    def code(self, *lines: str) -> None:
        self._add("code", lines=[line.split(" ") for line in lines])

    def drawing(
        self, caption: str, network: Network, overlay: Overlay | None = None, **sheet: Any
    ) -> None:
        picture = drawing_html(network, overlay, **sheet)
        self._add("drawing", markup=picture, label=self._next("Figure"), caption=caption)

    def chart(self, chart: Chart, height: int = _CHART_HEIGHT) -> None:
        """The chart's own footnote, which names the engine, is moved into the caption."""
        figure = chart.figure
        (footnote,) = figure.select_annotations({"name": "caption"})
        figure.layout.annotations = [a for a in figure.layout.annotations if a.name != "caption"]
        if not chart.height:
            height = figure.layout.height - figure.layout.margin.b + AXIS_PIXELS
        figure.update_layout(width=_CHART_WIDTH, height=height, margin={"b": AXIS_PIXELS})
        method = unescape(footnote.text.replace("<br>", " ")).removeprefix(f"{self._subject} · ")
        self._add(
            "chart",
            # "<" is escaped so that no name in the model can end the script element.
            figure=figure.to_json().replace("<", "\\u003c"),
            label=self._next("Figure"),
            caption=chart.caption,
            method=method,
        )

    def table(self, table: DataTable) -> None:
        """Print the table, and offer its data as a CSV file and as a sheet of the workbook."""
        label, name = self._next("Table"), table.name
        name = f"{name} ({label})" if name in self._sheets else name
        self._sheets[name] = table.data
        layout = {"text_columns": table.text_columns, "most_rows": table.most_rows}
        self._add(
            "table",
            markup=html_tables.html_table(table.shown, **layout),
            label=label,
            caption=table.caption,
            key=" ".join(table.legend),
            name=escaping.file_name(self._title, name, suffix="csv"),
            address=_data_url("text/csv", spreadsheets.to_csv(table.data)),
        )

    def source(self, name: str, data: bytes) -> None:
        """The file that the report was made from, to download."""
        self._add("source", name=name, address=_data_url("application/json", data))

    def add_notes(self, notes: Iterable[str]) -> None:
        """Warnings are printed on the first page. The other notes are the `remarks`."""
        self._notes += notes

    @property
    def remarks(self) -> list[str]:
        omitted = (n for n in self._notes if isinstance(n, Note) and n.code in _OMITTED_NOTES)
        not_remarks = {*omitted, *filter(_is_warning, self._notes)}
        return [note for note in self._notes if note not in not_remarks]

    def html(self) -> str:
        # These are imported here because they would slow the start of the dashboard.
        import jinja2
        from plotly.offline import get_plotlyjs

        loader = jinja2.FileSystemLoader(Path(__file__).parent)
        pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
        pages.filters["text_html"] = markup.text_html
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
            workbook=workbook and _data_url(spreadsheets.XLSX_TYPE, workbook),
            table_style=html_tables.STYLE,
            plotly=get_plotlyjs(),
            chart_patterns=bundle("chart_patterns.js"),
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
            # Every character is written as a CSS escape, so that none can end the CSS string.
            "footer": "".join(f"\\{ord(character):06x}" for character in footer),
        }

    def _next(self, kind: str) -> str:
        self._numbers[kind] += 1
        return f"{kind} {self._numbers[kind]}"

    def _add(self, macro: str, /, **arguments: object) -> None:
        self._sections[-1].append((macro, arguments))


def _is_warning(note: str) -> bool:
    return isinstance(note, Note) and note.severity != "info"


def _data_url(media_type: str, data: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"
