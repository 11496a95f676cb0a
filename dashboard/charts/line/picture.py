"""A picture of a consecutive line with k − 1 failed neighbours (working) and with k (failed)."""

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.charts.line.caption import result_caption
from dashboard.formatting import digits
from relcore import ConsecutiveLine

_MOST_DRAWN = 60
_MOST_NUMBERED = 30
_LOOKS = {
    "working": ("circle", style.BLUE),
    "under load": ("diamond", style.ORANGE),
    "failed": ("x", style.RED),
}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def unit_states(line: ConsecutiveLine) -> dict[str, list[str]]:
    """Each unit's state, with k - 1 and with k failed neighbours in the middle of the line."""
    front, behind = ["working"] * ((line.n - line.k) // 2), ["failed"] * (line.k - 1)
    rest = ["working"] * (line.n - line.k - len(front))
    last_survivor = "under load" if line.load and behind else "working"
    return {
        "still works": [*front, last_survivor, *behind, *rest],
        "fails": [*front, "failed", *behind, *rest],
    }


def line_picture(line: ConsecutiveLine) -> go.Figure:
    rows = unit_states(line)
    units = _drawn_units(line)
    chart = style.figure(x="", y="", caption=_caption(line), height=165)
    for name, (symbol, colour) in _LOOKS.items():
        spots = [
            (place, row, unit)
            for row, states in rows.items()
            for place, unit in enumerate(units)
            if unit and states[unit - 1] == name
        ]
        chart.add_scatter(
            x=[place for place, _, _ in spots],
            y=[row for _, row, _ in spots],
            text=[f"unit {unit:,}: {name}" for _, _, unit in spots],
            name=name,
            mode="markers",
            marker={"symbol": symbol, "color": colour, "size": min(20, 660 / len(units))},
            meta={"places": len(units)},
            hoverinfo="text",
        )
    for row in rows:
        pipe = {"color": style.translucent(style.GREY, 0.6), "width": 2}
        chart.add_shape(type="line", x0=-0.5, x1=len(units) - 0.5, y0=row, y1=row, line=pipe)
    chart.update_shapes(layer="below")
    step = 1 if len(units) <= _MOST_NUMBERED else 2
    ticks = [(at, f"{u}" if u else "⋯") for at, u in enumerate(units) if not u or at % step == 0]
    bare = {"showgrid": False, "showline": False, "ticks": "", "fixedrange": True}
    chart.update_xaxes(
        tickvals=[at for at, _ in ticks],
        ticktext=[text for _, text in ticks],
        range=[-0.6, len(units) - 0.4],
        tickangle=0,
        **bare,
    )
    chart.update_yaxes(categoryorder="array", categoryarray=list(rows), range=[1.5, -0.5], **bare)
    chart.update_layout(legend={"itemsizing": "constant"}, margin={"b": chart.layout.margin.b - 22})
    chart.update_annotations(yshift=-26)
    return chart


def _drawn_units(line: ConsecutiveLine) -> list[int]:
    """All units, or in a long line those near its ends and the run's ends, with 0 for a gap."""
    if line.n <= _MOST_DRAWN:
        return list(range(1, line.n + 1))
    first = (line.n - line.k) // 2 + 1
    near = {u + d for u in (1, first, first + line.k - 1, line.n) for d in range(-2, 3)}
    units: list[int] = []
    for unit in sorted(unit for unit in near if 1 <= unit <= line.n):
        units += [0, unit] if units and unit > units[-1] + 1 else [unit]
    return units


def _caption(line: ConsecutiveLine) -> str:
    if line.load is None or line.k == 1:
        return result_caption(line)
    loaded = f"λ{line.k - 1}".translate(_SUBSCRIPTS)
    rate = digits.number(line.load.first_rates(line.k)[-1], 4)
    return f"{result_caption(line)} · the loaded unit's rate is {loaded} = {rate}"
