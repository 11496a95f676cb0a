"""The blocks of which a section consists. The page and the report each lay them out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import plotly.graph_objects as go

from dashboard.canvas import Overlay
from dashboard.computing.settings import ENGINES
from dashboard.formatting import html_tables, markup
from dashboard.formatting.markup import Metric
from dashboard.formatting.spreadsheets import Columns
from relcore import LimitError, Note

CHART_HEIGHT = 320
"""That of a chart which is alone in its tab."""
SMALL_CHART_HEIGHT = 250
"""That of a chart under a headline."""
RANKS_LISTED = 25
"""The number of rows of a ranking that a report prints."""
BY_SIMULATION = "by simulation"


@dataclass(frozen=True)
class SettingField:
    """A text field on the page for the attribute `name` of `Settings`."""

    name: str
    label: str
    placeholder: str
    help: str


@dataclass(frozen=True)
class Headline:
    """A row of large figures. The page shows `setting` beside it."""

    metrics: Sequence[Metric]
    setting: SettingField | None = None


@dataclass(frozen=True)
class Text:
    """A paragraph of plain text."""

    text: str


@dataclass(frozen=True)
class Hint:
    """Why a tab has nothing to show, and what the user can do about it."""

    text: str


@dataclass(frozen=True)
class Notes:
    """The page lists these under the section, and the report on its first or its last page."""

    notes: Sequence[str]


@dataclass(frozen=True)
class Problem:
    """A setting that could not be used: an error on the page, and a warning in the report."""

    note: Note


@dataclass(frozen=True)
class Chart:
    """A chart. The report prints its `caption`, and the page offers its `data` as a download.

    `key` identifies it on the page, and names its files unless it has a `name`. `height` is its
    height on the page; if that is 0, the figure keeps its own height in the report too.
    """

    figure: go.Figure
    caption: str = ""
    key: str = ""
    data: Columns = field(default_factory=dict)
    height: int = CHART_HEIGHT
    name: str = ""


@dataclass(frozen=True)
class SideBySide:
    """Charts or tables that the page puts in columns of these relative widths."""

    blocks: Sequence["Chart | DataTable"]
    widths: Sequence[int]


@dataclass(frozen=True)
class DataTable:
    """A table. `shown` has the cells to display, and `data` all their digits, to download.

    `name` names its files and its sheet in a workbook, and `legend` is printed under it.
    """

    name: str
    caption: str
    data: Columns
    shown: Columns
    legend: Sequence[str] = ()
    text_columns: int = 1
    most_rows: int = html_tables.MOST_ROWS


@dataclass(frozen=True)
class Drawing:
    """The model's drawing with results on it. The page puts them on its canvas."""

    caption: str
    overlay: Overlay


@dataclass(frozen=True)
class MethodUsed:
    """For the last section of the report: `subject` was computed `how`."""

    subject: str
    how: str
    is_simulated: bool

    @classmethod
    def of_engine(cls, subject: str, name: str, *, with_repair: bool = False) -> "MethodUsed":
        """With repair an engine has several methods, so the text does not name the engine."""
        engine = ENGINES[name]
        if with_repair:
            how = "exactly" if engine.exact else BY_SIMULATION
        elif engine.exact:
            how = f"exactly, by the engine '{name}' ({engine.title})"
        elif engine.samples:
            how = f"estimated by the engine '{name}' ({engine.title})"
        else:
            how = f"between guaranteed bounds, by the engine '{name}'"
        return cls(subject, how, engine.samples)


@dataclass(frozen=True)
class Command:
    """For the last section of the report: a `relcore` command that reproduces some figures.

    `settings` names the attributes of `Settings` that become its options.
    """

    name: str
    engine: str
    settings: Sequence[str]
    times: Sequence[float]
    flags: Sequence[str] = ()


@dataclass(frozen=True)
class PythonCall:
    """For the last section of the report: a call of a relcore function that has no command."""

    function: str
    arguments: Mapping[str, object]


Block = (
    Headline
    | Text
    | Hint
    | Notes
    | Problem
    | Chart
    | SideBySide
    | DataTable
    | Drawing
    | MethodUsed
    | Command
    | PythonCall
)


def paragraph(sentences: Iterable[str]) -> Text:
    return Text(" ".join(filter(None, sentences)))


def left_out(subject: str, error: LimitError) -> Notes:
    """The warning of a report that omits an analysis for which the model is too large."""
    text = f"This report leaves out {subject}. {markup.sentence(error)}"
    return Notes([Note(text, "left-out", "warning")])
