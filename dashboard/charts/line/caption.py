"""Captions with the parameters of the line that a chart shows."""

import textwrap

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.editing.draft.lives import describe, number_text
from dashboard.formatting import escaping
from relcore import ConsecutiveLine, GeometricLoad, LinearLoad, Result, TableLoad

_HALF_WIDTH_COLUMNS = 66
_LINE_PIXELS = 15
_MOST_RATES_NAMED = 6


def units_text(line: ConsecutiveLine) -> str:
    """How the units fail, such as 'λᵢ = 1 (1 + 0.5 i)'."""
    match line.load:
        case LinearLoad(base_rate=base, step=step):
            sign = "−" if step < 0 else "+"
            return f"λᵢ = {number_text(base)} (1 {sign} {number_text(abs(step))} i)"
        case GeometricLoad(base_rate=base, factor=factor):
            return f"λᵢ = {number_text(base)} × {number_text(factor)}ⁱ"
        case TableLoad(rates=rates):
            return f"λᵢ = {', '.join(map(number_text, rates[:_MOST_RATES_NAMED]))}, …"
    assert line.life is not None
    return f"independent units, {describe(line.life.to_dict(), line.time_unit)}"


def search_caption(line: ConsecutiveLine, *, costs: bool) -> str:
    """The caption of a chart that shows every k."""
    facts = [f"consecutive k-out-of-{line.n}:F", units_text(line)]
    if costs and line.costs:
        amounts = line.costs.system, line.costs.unit, line.costs.capacity
        facts.append("C₀ = {}, C₁ = {}, C₂ = {}".format(*map(number_text, amounts)))
    return style.caption(line, extra=" · ".join([*facts, "exact engine"]))


def result_caption(line: ConsecutiveLine, *results: Result) -> str:
    facts = [
        f"consecutive {line.k}-out-of-{line.n}:F",
        units_text(line),
        *map(style.method, results),
    ]
    return style.caption(line, extra=" · ".join(facts))


def in_half_width(chart: go.Figure, caption: str) -> go.Figure:
    """Replace the chart's caption by `caption`, wrapped to half the width of the page."""
    footnote = next(chart.select_annotations({"name": "caption"}))
    lines = _wrapped(caption)
    chart.layout.margin.b += _LINE_PIXELS * (len(lines) - 1 - footnote.text.count("<br>"))
    footnote.text = "<br>".join(map(escaping.plotly, lines))
    return chart


def _wrapped(caption: str) -> list[str]:
    """Break the caption at its separators, and within an item only if that is too long."""
    lines: list[str] = []
    for fact in caption.split(" · "):
        if lines and len(joined := f"{lines[-1]} · {fact}") <= _HALF_WIDTH_COLUMNS:
            lines[-1] = joined
        else:
            lines[-1:] = [f"{line} ·" for line in lines[-1:]]
            lines += textwrap.wrap(fact, _HALF_WIDTH_COLUMNS)
    return lines
