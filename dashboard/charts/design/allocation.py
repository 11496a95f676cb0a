"""The front of cost against unreliability, and one design on it."""

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Table
from relcore import AllocatedDesign, Allocation, Network

_MOST_MARKERS = 400


def cost_text(cost: float) -> str:
    return digits.number(cost, 12)


def failure_name(network: Network, found: Allocation) -> str:
    if found.time is None:
        return "Unavailability"
    return f"1 − R{digits.at_time(network, found.time)}"


def front_chart(network: Network, found: Allocation, shown: AllocatedDesign) -> go.Figure:
    """Steps, since money between two designs buys nothing more than the cheaper."""
    costs = [design.cost for design in found.front]
    failing = [design.unreliability.value for design in found.front]
    claim = "every best design" if found.whole_front else "the best designs found"
    about = f"exact figures · {claim} with up to {found.max_copies} of each part"
    chart = style.figure(
        x="Cost",
        y=failure_name(network, found),
        caption=style.caption(network, extra=about),
        log_y=min(failing) > 0,
    )
    hover = "Cost %{x:,}: %{y:.4~g}<extra></extra>"
    chart.add_scatter(
        x=costs,
        y=failing,
        name="Front",
        mode="lines+markers" if len(costs) <= _MOST_MARKERS else "lines",
        line={"color": style.BLUE, "width": 1.6, "shape": "hv"},
        marker={"size": 6 if len(costs) < 60 else 4},
        hovertemplate=hover,
    )
    chart.add_scatter(
        x=[shown.cost],
        y=[shown.unreliability.value],
        name="This design",
        mode="markers",
        marker={"color": style.ORANGE, "size": 13, "symbol": "diamond"},
        hoverinfo="skip",
    )
    chart.update_layout(showlegend=False, hovermode="closest", hoverdistance=60)
    if min(failing) > 0:
        chart.update_yaxes(**style.log_ticks(failing))
    if found.budget is not None and found.budget <= costs[-1]:
        style.mark_x(chart, found.budget, "budget")
    return chart


def front_figures(found: Allocation) -> Table:
    return {
        "cost": [design.cost for design in found.front],
        found.measure: [design.reliability.value for design in found.front],
        f"un{found.measure}": [design.unreliability.value for design in found.front],
    }


def front_table(found: Allocation) -> Table:
    """The figures, with each design's copies and makes."""
    table = front_figures(found)
    replaced = {name for design in found.front for name in design.makes}
    for name in found.copies:
        table[f"copies of {name}"] = [design.copies[name] for design in found.front]
        if name in replaced:
            table[f"make of {name}"] = [design.makes.get(name, "") for design in found.front]
    return table


def changes_table(design: AllocatedDesign) -> Table:
    """The parts that differ from the model as it is drawn."""
    names = [name for name, copies in design.copies.items() if copies > 1 or name in design.makes]
    table: Table = {"Part": list(names), "Copies": [design.copies[name] for name in names]}
    if design.makes:
        table["Make"] = [design.makes.get(name, "as drawn") for name in names]
    return table
