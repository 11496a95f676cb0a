"""A report as it is put together: headings, text, tables, charts and files, then the page."""

import base64
from collections.abc import Iterable
from datetime import date
from html import escape
from pathlib import Path

import plotly.graph_objects as go

import relcore
from dashboard.canvas import Overlay, drawing_html
from dashboard.editing import drafts
from dashboard.formatting import escaping, html_tables, markup, spreadsheets
from dashboard.formatting.spreadsheets import Columns
from relcore import Network

_MOST_LINES_LISTED = 250
_CHART_WIDTH = 680  # What an A4 page has between its margins.
ASSUMPTIONS = (
    "Parts fail independently, and none is repaired or replaced. Each is new at time 0.",
    "A part either works or has failed. Nodes and links without a life never fail.",
    "The lives are taken as given: no interval here includes doubt about their parameters.",
)


class Document:
    """Each method adds a block, which a macro in blocks.jinja lays out.

    All text is escaped.
    """

    def __init__(self, title: str, description: str) -> None:
        self._title, self._description = title, description
        self._blocks: list[tuple[str, dict[str, object]]] = []
        self._sheets: dict[str, Columns] = {}

    def heading(self, text: str) -> None:
        self._add("html", markup=f"<h2>{escape(text)}</h2>")

    def text(self, text: str) -> None:
        self._add("html", markup=f"<p>{escape(text)}</p>")

    def notes(self, texts: Iterable[str]) -> None:
        self._add("html", markup=markup.notes(texts))

    def headline(self, metrics: Iterable[markup.Metric]) -> None:
        self._add("html", markup=markup.headline(metrics))

    def code(self, *lines: str) -> None:
        text = escape("\n".join(lines))
        self._add("html", markup=f'<pre class="commands">{text}</pre>')

    def drawing(self, network: Network, overlay: Overlay | None = None) -> None:
        self._add("html", markup=drawing_html(network, overlay))

    def chart(self, figure: go.Figure, height: int = 265) -> None:
        figure.update_layout(width=_CHART_WIDTH, height=height)
        # With "<" escaped, no name can end the script.
        self._add("chart", figure=figure.to_json().replace("<", "\\u003c"))

    def table(self, name: str, data: Columns, shown: Columns, **layout: int) -> None:
        """`shown` on the page, and every digit of `data` in its CSV file and the workbook."""
        self._sheets[name] = data
        self._add(
            "table",
            markup=html_tables.html_table(shown, **layout),
            name=escaping.file_name(self._title, name, suffix="csv"),
            address=_address("text/csv", spreadsheets.to_csv(data)),
        )

    def parts(self, network: Network, name: str = "Parts") -> None:
        """A row for each part, and a column for each of the `PART_FIELDS` that some part has."""
        draft = relcore.to_dict(network)
        places: dict[str, list[str]] = {part: [] for part in network.parts}
        texts = {}
        for entry in filter(drafts.can_fail, drafts.elements(draft)):
            part = entry.get("component") or entry["id"]
            texts[part] = drafts.field_texts(drafts.part_of(draft, entry))
            places[part].append(_place(entry))
        table = {"Part": list(places)}
        for key, field in relcore.PART_FIELDS.items():
            if any(column := [texts[part].get(key, "") for part in places]):
                table[field.label] = column
        table["Stands as"] = [", ".join(where) for where in places.values()]
        self.table(name, table, table, text_columns=len(table))

    def source(self, name: str, data: bytes) -> None:
        """The file that the report was made from: to download, and if it is short, to print."""
        text = data.decode()
        listing = text if text.count("\n") <= _MOST_LINES_LISTED else ""
        self._add("source", name=name, address=_address("application/json", data), text=listing)

    def html(self) -> str:
        # Imported here, as they would slow the first page.
        import jinja2
        from plotly.offline import get_plotlyjs

        loader = jinja2.FileSystemLoader(Path(__file__).parent)
        pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
        return pages.get_template("report.jinja").render(
            title=self._title,
            description=self._description,
            version=relcore.__version__,
            today=date.today().isoformat(),
            blocks=self._blocks,
            workbook_name=escaping.file_name(self._title, "tables", suffix="xlsx"),
            workbook=_address(spreadsheets.XLSX_TYPE, spreadsheets.to_xlsx(self._sheets)),
            table_style=html_tables.STYLE,
            plotly=get_plotlyjs(),
        )

    def _add(self, macro: str, /, **arguments: object) -> None:
        self._blocks.append((macro, arguments))


def _place(entry: drafts.Entry) -> str:
    if drafts.is_link(entry):
        return f"link {entry['from']} {'→' if entry.get('directed') else '↔'} {entry['to']}"
    return f"block {entry['id']}" if "component" in entry else "block"


def _address(media_type: str, data: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"


def success_rule(network: Network) -> str:
    """When the system works, in words."""

    def listed(names: Iterable[str], joint: str) -> str:
        return f" {joint} ".join(f"'{name}'" for name in names)

    sinks = listed(network.sinks, "and" if network.require == "all" else "or")
    rule = f"The system works while {listed(network.sources, 'or')} reaches {sinks}."
    votes = (f" '{n.id}' needs {n.vote} of its inputs." for n in network.nodes if n.vote)
    unit = f" Times are in {network.time_unit}." if network.time_unit and network.is_timed else ""
    return rule + "".join(votes) + unit
