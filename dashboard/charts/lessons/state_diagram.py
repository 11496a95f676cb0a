"""A Markov state diagram: a column of states for each number of units down, joined by arrows.

A box has its state's name if all the names fit, and otherwise only its number. A diagram with too
many arrows to label is drawn without rates, and a state in focus is then drawn with only its
neighbours, so that its rates can be read.
"""

import math
import textwrap
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import product
from statistics import fmean
from typing import Any

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.formatting import digits, escaping
from dashboard.formatting.spreadsheets import Table
from relcore import MarkovDiagram, MarkovState, MarkovTransition, Network

# A place is a complex number x + yj. Its unit is a pixel when the axes have this size.
_WIDTH, _HEIGHT = 720, 270
_OVERHANG, _LEAST_COLUMN_WIDTH = 8, 240
_MOST_COLUMNS, _MOST_ROWS = 14, 10
_MOST_RATES, _MOST_RATED_COLUMNS = 24, 8
_FONT_SIZE, _LETTER_WIDTH, _LINE_HEIGHT = 14, 6.6, 18
# A box may take this share of its column's width. The rest is for the arrows and their rates.
_BOX_SHARE = 0.56
_RATE_SIZE, _HEAD_SIZE = complex(52, 22), complex(14, 12)
# An arrow bends to its left by this many pixels for each column, which parts it from its reverse.
_BEND = 15
_CURVE_POINTS = 12

_INK, _PALE = "#1F2933", "#F3F5F7"
_BOXES = {True: ("System up", "#DCEBF8", _INK), False: ("System down", "#A8420A", "white")}
_ARROWS = {"failure": ("Failure", style.RED, "solid"), "repair": ("Repair", style.GREEN, "dash")}
_FADED = 0.25


def state_diagram(
    network: Network,
    diagram: MarkovDiagram,
    *,
    focus: int | None = None,
    outlined: Collection[int] = (),
) -> go.Figure:
    """The arrows of the state in `focus` stand out from the others."""
    states, arrows = _shown_part(diagram, focus)
    columns = _columns(states, arrows)
    texts = _box_texts(columns)
    places = _places(columns, has_names=any(lines[1:] for lines in texts.values()))
    curves = {a: _Curve(places[a.source], places[a.target], len(columns)) for a in arrows}
    has_rates = len(states) < len(diagram.states) or has_all_rates(diagram)
    faded = {a for a in arrows if focus is not None and focus not in (a.source, a.target)}
    caption = _caption(network, diagram, len(states), has_rates)
    chart = style.figure(x="", y="", caption=caption, height=400)
    for kind, is_faded in product(_ARROWS, (True, False)):
        chosen = [curves[a] for a in arrows if a.kind == kind and (a in faded) == is_faded]
        _add_arrows(chart, kind, chosen, faded=is_faded, thin=is_faded or not has_rates)
    for name, fill, _ in _BOXES.values():
        outline = {"width": 1, "color": style.GREY}
        marker = {"symbol": ["square"], "size": 13, "color": fill, "line": outline}
        chart.add_scatter(x=[None], y=[None], mode="markers", marker=marker, name=name)

    taken = [(places[number], _size_of(lines)) for number, lines in texts.items()]
    taken += ((curve.at(_Curve.HEAD - 0.02), _HEAD_SIZE) for curve in curves.values())
    # The rates come after the boxes, so that no box can hide a digit.
    labels = [_box(s, texts[s.number], places[s.number], s.number in outlined) for s in states]
    for arrow in arrows if has_rates else ():
        place = _free_place(curves[arrow], taken)
        taken.append((place, _RATE_SIZE))
        labels.append(_rate_label(arrow, place, faded=arrow in faded))
    # With no axes, the caption moves up to the place of their labels.
    chart.update_annotations(yshift=-4)
    chart.layout.annotations += tuple(labels)
    hidden = {"visible": False, "fixedrange": True}
    return chart.update_layout(
        # The boxes do not shrink with the axes, so a narrower figure must be reduced as a whole.
        meta={"leastWidth": min(_WIDTH, _LEAST_COLUMN_WIDTH * len(columns))},
        xaxis=hidden | {"range": [0, _WIDTH]},
        yaxis=hidden | {"range": [-_OVERHANG, _HEIGHT + _OVERHANG]},
        margin={"l": 4, "r": 4, "b": chart.layout.margin.b - style.AXIS_PIXELS + 4},
        legend={"font": {"size": _FONT_SIZE}, "itemclick": False, "itemdoubleclick": False},
    )


def has_all_rates(diagram: MarkovDiagram) -> bool:
    """Whether the whole diagram is drawn with a rate on each arrow."""
    return len(diagram.transitions) <= _MOST_RATES and fits(diagram, _MOST_RATED_COLUMNS)


def fits(diagram: MarkovDiagram, most_columns: int = _MOST_COLUMNS) -> bool:
    """Whether all the states can be drawn together."""
    sizes = Counter(state.units_down for state in diagram.states)
    return len(sizes) <= most_columns and max(sizes.values()) <= _MOST_ROWS


def transitions_table(network: Network, diagram: MarkovDiagram) -> Table:
    arrows, states = diagram.transitions, diagram.states
    return {
        "from": [arrow.source for arrow in arrows],
        "to": [arrow.target for arrow in arrows],
        f"rate ({rate_unit(network)})": [arrow.rate for arrow in arrows],
        "event": [arrow.event for arrow in arrows],
        "from state": [states[arrow.source].name for arrow in arrows],
        "to state": [states[arrow.target].name for arrow in arrows],
    }


def rate_unit(network: Network) -> str:
    return f"per {network.time_unit or 'unit of time'}"


def _shown_part(
    diagram: MarkovDiagram, focus: int | None
) -> tuple[Sequence[MarkovState], Sequence[MarkovTransition]]:
    """The whole diagram, or else the neighbourhood of the state in focus or of the first state."""
    if has_all_rates(diagram) or (focus is None and fits(diagram)):
        return diagram.states, diagram.transitions
    centre = focus or 0
    arrows = [arrow for arrow in diagram.transitions if centre in (arrow.source, arrow.target)]
    near = {centre, *(arrow.source for arrow in arrows), *(arrow.target for arrow in arrows)}
    return [diagram.states[number] for number in sorted(near)], arrows


def _columns(
    states: Sequence[MarkovState], arrows: Sequence[MarkovTransition]
) -> list[list[MarkovState]]:
    """Each state stands near the mean height of its neighbours on the left, so few arrows cross."""
    columns, neighbours = defaultdict(list), defaultdict(set)
    for state in states:
        columns[state.units_down].append(state)
    for arrow in arrows:
        neighbours[arrow.source].add(arrow.target)
        neighbours[arrow.target].add(arrow.source)
    heights: dict[int, float] = {}
    for column in columns.values():
        column.sort(
            key=lambda s: fmean([heights[n] for n in neighbours[s.number] if n in heights] or [0.5])
        )
        heights |= {state.number: (row + 0.5) / len(column) for row, state in enumerate(column)}
    return list(columns.values())


def _places(columns: Sequence[Sequence[MarkovState]], *, has_names: bool) -> dict[int, complex]:
    """The first and the last column are moved outwards, to leave more room for the arrows."""
    edge = (_BOX_SHARE + 0.1) / 2 if has_names else 0.03 * len(columns)
    return {
        state.number: complex(
            _WIDTH * (number + edge) / (len(columns) - 1 + 2 * edge),
            _HEIGHT * (1 - (row + 0.5) / len(column)),
        )
        for number, column in enumerate(columns)
        for row, state in enumerate(column)
    }


def _box_texts(columns: Sequence[Sequence[MarkovState]]) -> dict[int, list[str]]:
    """The lines in each box: the number and the name, or only the number if a name cannot fit."""
    letters = int(_BOX_SHARE * _WIDTH / max(len(columns), 2) / _LETTER_WIDTH)
    named = {}
    for column in columns:
        for state in column:
            lines = [
                line
                for clause in state.name.replace("; ", ";\n").splitlines()
                for line in textwrap.wrap(clause, letters, break_long_words=False)
            ]
            is_too_high = (len(lines) + 1.7) * _LINE_HEIGHT > _HEIGHT / len(column)
            if is_too_high or max(map(len, lines)) > 1.3 * letters:
                return {s.number: [str(s.number)] for column in columns for s in column}
            named[state.number] = [str(state.number), *lines]
    return named


def _size_of(lines: Sequence[str]) -> complex:
    """The room for a box, with a margin for the wider font of a saved figure."""
    return complex(1.2 * _LETTER_WIDTH * max(map(len, lines)) + 16, _LINE_HEIGHT * len(lines) + 8)


class _Curve:
    """The arc of an arrow, from the middle of one box to the middle of another."""

    HEAD = 0.54
    """The share of the way at which the arrowhead is drawn, where no box covers it."""

    def __init__(self, start: complex, end: complex, columns: int) -> None:
        self._start, self._way = start, end - start
        skips_a_column = abs(self._way.real) > 1.7 * _WIDTH / columns
        self._bend = 1j * self._way / abs(self._way) * _BEND * (4.5 if skips_a_column else 1)

    def at(self, share: float, aside: float = 0) -> complex:
        """The point at that share of the way, or `aside` pixels from it on the outer side."""
        bulge = 4 * share * (1 - share) + aside / abs(self._bend)
        return self._start + share * self._way + bulge * self._bend


def _add_arrows(
    chart: go.Figure, kind: str, curves: Sequence[_Curve], *, faded: bool, thin: bool
) -> None:
    if not curves:
        return
    name, colour, dash = _ARROWS[kind]
    common = {"name": name, "opacity": _FADED if faded else 1, "hoverinfo": "skip"}
    shares = [step / _CURVE_POINTS for step in range(_CURVE_POINTS + 1)]
    line = [point for curve in curves for point in (*map(curve.at, shares), None)]
    look = {"color": colour, "dash": dash, "width": 1 if thin else 2}
    chart.add_scatter(**_coordinates(line), mode="lines", line=look, showlegend=not faded, **common)
    # Plotly turns a marker away from the point before it, which is given a size of 0. A symbol
    # that is stated for each point is kept when the figure is saved.
    heads = [curve.at(share) for curve in curves for share in (_Curve.HEAD - 0.05, _Curve.HEAD)]
    marker = {
        "symbol": ["arrow"] * len(heads),
        "angleref": "previous",
        "color": colour,
        "opacity": 1,
    }
    marker |= {"size": [0, 9 if thin else 13] * len(curves), "line": {"width": 0}}
    chart.add_scatter(
        **_coordinates(heads), mode="markers", marker=marker, showlegend=False, **common
    )


def _coordinates(points: Sequence[complex | None]) -> dict[str, list[float | None]]:
    return {
        "x": [None if point is None else round(point.real, 1) for point in points],
        "y": [None if point is None else round(point.imag, 1) for point in points],
    }


def _free_place(curve: _Curve, taken: Sequence[tuple[complex, complex]]) -> complex:
    """The place for an arrow's rate that covers the least of the rectangles that are `taken`."""

    def covered(place: complex) -> float:
        gaps = ((place - centre, (size + _RATE_SIZE) / 2) for centre, size in taken)
        return math.fsum(
            max(reach.real - abs(gap.real), 0) * max(reach.imag - abs(gap.imag), 0)
            for gap, reach in gaps
        )

    shares = (0.5, 0.4, 0.6, 0.33, 0.67, 0.25, 0.75)
    return min((curve.at(share, aside) for aside in (0, 10, 18) for share in shares), key=covered)


def _label(place: complex, text: str, hover: str, **look: Any) -> dict[str, Any]:
    """Labels have colours of their own and a background, so they suit a light and a dark page."""
    position = {"x": place.real, "y": place.imag, "xanchor": "center", "yanchor": "middle"}
    return {
        **position,
        "text": text,
        "hovertext": escaping.plotly(hover),
        "showarrow": False,
        **look,
    }


def _rate_label(arrow: MarkovTransition, place: complex, *, faded: bool) -> dict[str, Any]:
    return _label(
        place,
        digits.number(arrow.rate, 3),
        f"{arrow.event}: {digits.number(arrow.rate)}",
        font={"size": _FONT_SIZE, "color": _INK},
        bgcolor=_PALE,
        bordercolor=_ARROWS[arrow.kind][1],
        borderpad=1,
        opacity=0.45 if faded else 1,
    )


def _box(
    state: MarkovState, lines: Sequence[str], place: complex, outlined: bool
) -> dict[str, Any]:
    _, fill, ink = _BOXES[state.works]
    number, *name = map(escaping.plotly, lines)
    return _label(
        place,
        "<br>".join([f"<b>{number}</b>", *name]),
        state.name,
        name=f"state {state.number}",
        font={"size": _FONT_SIZE, "color": ink},
        bgcolor=fill,
        bordercolor=style.ORANGE if outlined else style.GREY,
        borderwidth=3.5 if outlined else 1,
        borderpad=3 if name else 1,
        **({} if name else {"width": 24}),
    )


def _caption(network: Network, diagram: MarkovDiagram, drawn: int, has_rates: bool) -> str:
    facts = [f"Markov states, rates {rate_unit(network)}" if has_rates else "Markov states"]
    if drawn < len(diagram.states):
        facts.append(f"only {drawn} of the {len(diagram.states)} states are drawn")
    return style.caption(network, extra=", ".join(facts))
