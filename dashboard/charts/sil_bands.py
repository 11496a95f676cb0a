"""The SIL bands of IEC 61508 for PFDavg, as stripes behind a chart."""

import math

import plotly.graph_objects as go

from dashboard.charts import style

PFD_LIMITS = {sil: 10.0**-sil for sil in (1, 2, 3, 4)}
"""The upper end of each SIL's band. The lower end is a tenth of it."""
# The colours go from the worst band to the best.
_COLOURS = {1: style.RED, 2: style.YELLOW, 3: style.GREEN, 4: style.SKY}
_OPACITY = 0.13
# A stripe needs this share of the chart's height for its label.
_LEAST_HEIGHT = 0.06


def add_sil_bands(chart: go.Figure, low: float, high: float) -> None:
    """Add the bands that lie between `low` and `high`, the ends of the y axis, linear or not."""
    scale = math.log10 if chart.layout.yaxis.type == "log" else float
    shapes = []
    for sil, colour in _COLOURS.items():
        bottom, top = max(PFD_LIMITS[sil] / 10, low), min(PFD_LIMITS[sil], high)
        if bottom >= top:
            continue
        has_room = scale(top) - scale(bottom) >= _LEAST_HEIGHT * (scale(high) - scale(low))
        label = {"text": f"SIL {sil}", "textposition": "top left", "font": {"size": 11}}
        shapes.append(
            {
                **{"type": "rect", "name": f"SIL {sil}", "layer": "below", "line": {"width": 0}},
                **{"xref": "paper", "x0": 0, "x1": 1, "y0": bottom, "y1": top},
                "fillcolor": style.translucent(colour, _OPACITY),
                "label": label if has_room else None,
            }
        )
    chart.layout.shapes = (*chart.layout.shapes, *shapes)
