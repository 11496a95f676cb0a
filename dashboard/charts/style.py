"""The common style of all charts, and the helpers that build them.

A figure has the colours of a light theme, for use in reports. On a page, plot.js
replaces the text and background colours by those of the theme. The series' colours suit both.
"""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

import plotly.graph_objects as go

from dashboard.charts import bounds
from dashboard.formatting import digits, escaping
from relcore import (
    Estimate,
    Figure,
    Model,
    Network,
    format_count,
    parts_of_events,
)

# Okabe and Ito's colour-blind-safe set, with the blue and yellow adjusted for dark backgrounds.
BLUE, ORANGE, GREEN, PURPLE = "#2381CC", "#E08E00", "#009E73", "#CC79A7"
SKY, RED, YELLOW, GREY = "#56B4E9", "#D55E00", "#B5A800", "#85909C"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, YELLOW, GREY)
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
SIDE_LEGEND = {"orientation": "v", "x": 1.01, "xanchor": "left", "y": 1, "yanchor": "top"}

_CAPTION_COLUMNS = 110
_CAPTION_LINE_PIXELS = 15
AXIS_PIXELS = 48
_GRID = "rgba(133,144,156,0.2)"
_TEMPLATE = {
    "layout": {
        "font": {"family": "Source Sans, Helvetica, Arial, sans-serif", "color": "#46525F"},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "colorway": COLOURS,
    }
}


class Computed(Protocol):
    """A result that records its engine and the engine's settings."""

    @property
    def engine(self) -> str: ...
    @property
    def trials(self) -> int | None: ...
    @property
    def seed(self) -> int | None: ...
    @property
    def confidence(self) -> float | None: ...


def figure(
    *, x: str, y: str, caption: str, log_x: bool = False, log_y: bool = False, height: int = 340
) -> go.Figure:
    """Empty axes with a caption under them. The axis titles and the caption are plain text."""
    lines = textwrap.wrap(caption, _CAPTION_COLUMNS)
    below = AXIS_PIXELS + _CAPTION_LINE_PIXELS * len(lines) + 6
    footnote = {
        "name": "caption",
        "text": "<br>".join(escaping.plotly(line) for line in lines),
        "font": {"size": 11},
        "align": "left",
        "showarrow": False,
        **{"xref": "paper", "x": 0, "xanchor": "left"},
        **{"yref": "paper", "y": 0, "yanchor": "top", "yshift": -AXIS_PIXELS},
    }
    layout = {
        "template": _TEMPLATE,
        "height": height,
        "margin": {"l": 60, "r": 28, "t": 28, "b": below, "pad": 0},
        "xaxis": _axis(x, log_x),
        "yaxis": _axis(y, log_y),
        "legend": {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
        "hoverlabel": {"namelength": -1},
        "annotations": [footnote],
    }
    return go.Figure(layout=layout)


def axis_title(quantity: str, unit: str) -> str:
    return f"{quantity} ({unit})" if unit else quantity


def figure_title(quantity: Figure, time_unit: str, flow_unit: str | None = None) -> str:
    """The label of a measure's figure with its unit, such as 'MTTF (h)'."""
    return axis_title(quantity.label, quantity.unit(time_unit, flow_unit))


def column_heading(
    quantity: Figure, time_unit: str, flow_unit: str | None = None, pattern: str = "{}"
) -> str:
    """The heading of a figure in a data table. The figure's name replaces the {} in `pattern`."""
    name = pattern.format(digits.in_sentence(quantity.label))
    return axis_title(name, quantity.unit(time_unit, flow_unit))


def engines_used(result: Computed) -> str:
    """The names of the engines used. With 'auto', each time may have a different engine."""
    used = (getattr(p, "engine", None) or result.engine for p in getattr(result, "points", ()))
    return " + ".join(dict.fromkeys(used)) or result.engine


def method(result: Computed) -> str:
    """The engine of a result and, for a simulation, the settings that reproduce it."""
    engine = engines_used(result)
    if result.trials is None or result.confidence is None:
        return f"{engine} engine" + ", guaranteed" * bounds.are_guaranteed(result)
    return (
        f"{engine} engine, {format_count(result.trials, 'trial')}, seed {result.seed}, "
        f"{digits.percent(result.confidence)} confidence"
    )


def caption(model: Model, *results: Computed, extra: str = "") -> str:
    methods = dict.fromkeys(method(result) for result in results)
    name = digits.shortened(model.name, _CAPTION_COLUMNS) or "Unnamed model"
    return " · ".join(filter(None, [name, *methods, extra]))


def translucent(colour: str, alpha: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{alpha})"


def add_curve(
    chart: go.Figure,
    x: Iterable[float],
    y: Iterable[Estimate | float],
    *,
    name: str,
    colour: str = BLUE,
    dash: str = "solid",
    markers: bool = False,
    hover: Sequence[str] | None = None,
) -> None:
    """Add a line with a band for its intervals or, with `markers`, points with error bars.

    `hover` replaces the text that each point shows for its value. If any bounds are wide, there
    is a line along each side of the band, and none along its middle.
    """
    xs = list(x)
    estimates = [e if isinstance(e, Estimate) else Estimate.exactly(e) for e in y]
    uncertain = any(e.low < e.high for e in estimates)
    line = {"color": colour, "dash": dash, "width": 2.2, "simplify": False}
    trace: dict[str, Any] = {"mode": "lines", "line": line}
    if markers:
        marker = {"color": colour, "size": 7, "symbol": bounds.symbols(estimates, "y")}
        trace = {"mode": "markers", "marker": marker}
        if uncertain:
            trace["error_y"] = error_bars(estimates, colour)
    elif uncertain:
        add_band(chart, xs, estimates, name=name, colour=colour, in_legend=False)
    values = [e.value for e in estimates]
    texts = list(hover or map(bounds.label, estimates))
    if not markers and any(isinstance(e, bounds.WideBounds) for e in estimates):
        values = [*(e.high for e in estimates), math.nan, *(e.low for e in estimates)]
        xs, texts = [*xs, xs[-1], *xs], [*texts, "", *texts]
        line["width"] = 1.4
    least = 0 if chart.layout.yaxis.type == "log" else -math.inf
    trace |= {
        "x": xs,
        "y": [value if least < value < math.inf else None for value in values],
        "name": escaping.plotly(name),
        "legendgroup": escaping.plotly(name),
        "text": texts,
        "hovertemplate": "%{x}: %{text}",
    }
    # add_trace validates a dictionary once, whereas add_scatter would validate it twice.
    chart.add_trace(trace)


def add_figure_curve(
    chart: go.Figure, quantity: Figure, result: object, records: Mapping[float, object], **look: Any
) -> None:
    """`add_curve` for one figure of a measure. `records` has the result's point at each x."""
    values, hover = {}, []
    for x, record in records.items():
        if value := quantity.value(record):
            complement, guaranteed = (
                quantity.complement(record),
                bounds.are_guaranteed(result, record),
            )
            values[x] = bounds.plotted(value, complement, guaranteed=guaranteed)
            hover.append(bounds.label(values[x], complement))
    add_curve(chart, values.keys(), values.values(), hover=hover, **look)


def add_band(
    chart: go.Figure,
    x: Iterable[float],
    y: Iterable[Estimate],
    *,
    name: str,
    colour: str = BLUE,
    alpha: float = 0.24,
    in_legend: bool = True,
) -> None:
    """The area between the estimates' bounds."""
    known = [(at, e) for at, e in zip(x, y, strict=True) if math.isfinite(e.high - e.low)]
    xs = [at for at, _ in known]
    chart.add_scatter(
        x=xs + xs[::-1],
        y=[e.high for _, e in known] + [e.low for _, e in reversed(known)],
        name=escaping.plotly(name),
        legendgroup=escaping.plotly(name),
        showlegend=in_legend,
        mode="none",
        fill="toself",
        fillcolor=translucent(colour, alpha),
        hoverinfo="skip",
        legendrank=2000,
    )
    # The first trace is drawn at the back, where the band does not cover any curve.
    chart.data = chart.data[-1:] + chart.data[:-1]


def add_bars(
    chart: go.Figure, values: Sequence[Estimate], *, hover: Sequence[str], **look: Any
) -> None:
    """Add a horizontal bar for each value, with its interval. `label_rows` names them."""
    chart.add_bar(
        x=[bar.value for bar in values],
        y=list(range(len(values))),
        orientation="h",
        width=min(0.66, 0.14 * len(values)),
        error_x=error_bars(values) if any(bar.low < bar.high for bar in values) else None,
        marker={"color": BLUE},
        hovertext=list(hover),
        hoverinfo="text",
        **look,
    )
    chart.update_layout(margin={"t": 6}, yaxis={"showgrid": False})


def error_bars(estimates: Sequence[Estimate], colour: str = GREY) -> dict[str, Any]:
    """A trace's `error_x` or `error_y`."""
    return {
        "array": [e.high - e.value for e in estimates],
        "arrayminus": [e.value - e.low for e in estimates],
        "color": colour,
        "thickness": 1.2,
        "width": 3,
    }


def series_look(number: int) -> dict[str, Any]:
    """The `colour` and `dash` of the curve with this index."""
    return {"colour": COLOURS[number % len(COLOURS)], "dash": DASHES[number % len(DASHES)]}


def name_length(network: Network) -> int:
    """The most characters shown of a part's name. That of a failure mode needs more."""
    return 56 if parts_of_events(network) else 24


def label_rows(chart: go.Figure, labels: Sequence[str], longest: int = 24) -> None:
    """Name the rows 0, 1, 2 … of a horizontal chart, from the top down."""
    texts = [escaping.plotly(digits.shortened(label, longest)) for label in labels]
    rows = list(range(len(texts)))
    chart.update_yaxes(tickvals=rows, ticktext=texts, range=[len(rows) - 0.4, -0.6])


def round_step(end: float, most_steps: int, factors: Sequence[float]) -> float:
    """The smallest factor times a power of ten that reaches `end` in at most `most_steps`."""
    decade = 10.0 ** math.floor(math.log10(end / most_steps))
    return next(factor * decade for factor in factors if factor * decade * most_steps >= end)


def multiples(step: float, end: float) -> list[float]:
    """The multiples of `step` from 0 to `end` or just past it, without rounding error."""
    return [float(f"{step * n:.12g}") for n in range(math.ceil(end / step - 1e-9) + 1)]


def log_ticks(values: Iterable[float]) -> dict[str, Any]:
    """Axis settings that label the powers of ten, and 2 and 5 where there are few of those."""
    exponents = [math.log10(value) for value in values if 0 < value < math.inf]
    decades = max(exponents, default=0) - min(exponents, default=0)
    if 0 < decades < 0.7 or decades > 10:
        return {}
    return {"dtick": 1 if decades >= 2 else "D2"}


def mark_x(chart: go.Figure, x: float, label: str, end: float = 0) -> None:
    """Add a dotted vertical line with a label. `end` is the end of a linear axis from 0."""
    anchor = "left" if 0 <= x < end / 15 else "center"
    line = {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1}
    text = {"text": escaping.plotly(label), "font": {"size": 11}, "textangle": 0}
    chart.add_shape(
        **line,
        line={"color": GREY, "width": 1, "dash": "dot"},
        label=text | {"textposition": "end", "xanchor": anchor, "yanchor": "bottom"},
    )


def _axis(title: str, log: bool) -> dict[str, Any]:
    axis = {
        "title": {"text": escaping.plotly(title), "standoff": 8, "font": {"size": 13}},
        "tickfont": {"size": 12},
        "showgrid": True,
        "gridcolor": _GRID,
        "zeroline": False,
        "showline": True,
        "linecolor": translucent(GREY, 0.6),
        "ticks": "outside",
        "ticklen": 4,
        "tickcolor": translucent(GREY, 0.6),
        "automargin": True,
        "exponentformat": "power",
        "separatethousands": True,
    }
    on_log = {"type": "log", "minorloglabels": "complete"}
    return axis | (on_log if log else {"minexponent": 6})
