"""The result of a redundancy allocation: the Pareto front of cost against loss, and one design."""

from collections.abc import Sequence

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Table
from relcore import AllocatedDesign, Allocation, Figure, Measure, Network

_MOST_MARKERS = 400


def cost_text(cost: float) -> str:
    return digits.number(cost, 12)


def judged_figure(allocation: Allocation) -> Figure:
    """The figure that falls along the front."""
    measure = Measure.of(allocation)
    return measure.figure("life_cycle_cost") if allocation.life_cycle_cost else measure.loss


def figure_name(figure: Figure, network: Network, allocation: Allocation) -> str:
    if allocation.life_cycle_cost and allocation.time is not None:
        return f"{figure.label} over {digits.stated_time(allocation.time, network.time_unit)}"
    return digits.figure_name(figure, network, allocation.time)


def front_chart(network: Network, allocation: Allocation, shown: AllocatedDesign) -> go.Figure:
    """The front is drawn as steps: a budget between two designs buys only the cheaper one."""
    loss = judged_figure(allocation)
    costs = [design.cost for design in allocation.front]
    losses = _values(loss, allocation.front)
    claim = "every best design" if allocation.whole_front else "the best designs found"
    about = f"exact figures · {claim} {_copies_allowed(allocation)}"
    log_y = loss.quantity == "probability" and min(losses) > 0
    chart = style.figure(
        x="Purchase cost" if allocation.life_cycle_cost else "Cost",
        y=figure_name(loss, network, allocation),
        caption=style.caption(network, extra=about),
        log_y=log_y,
    )
    hover = "Cost %{x:,}: %{y:,.4~g}<extra></extra>"
    chart.add_scatter(
        x=costs,
        y=losses,
        name="Front",
        mode="lines+markers" if len(costs) <= _MOST_MARKERS else "lines",
        line={"color": style.BLUE, "width": 1.6, "shape": "hv"},
        marker={"size": 6 if len(costs) < 60 else 4},
        hovertemplate=hover,
    )
    chart.add_scatter(
        x=[shown.cost],
        y=_values(loss, [shown]),
        name="This design",
        mode="markers",
        marker={"color": style.ORANGE, "size": 13, "symbol": "diamond"},
        hoverinfo="skip",
    )
    chart.update_layout(showlegend=False, hovermode="closest", hoverdistance=60)
    if log_y:
        chart.update_yaxes(**style.log_ticks(losses))
    if allocation.budget is not None and allocation.budget <= costs[-1]:
        style.mark_x(chart, allocation.budget, "budget")
    return chart


def front_figures(allocation: Allocation) -> Table:
    measure = Measure.of(allocation)
    table: Table = {"cost": [design.cost for design in allocation.front]}
    for figure in (measure.main, judged_figure(allocation)):
        table[figure.key] = list(_values(figure, allocation.front))
    return table


def _values(figure: Figure, designs: Sequence[AllocatedDesign]) -> list[float]:
    return [value.value for value in map(figure.value, designs) if value]


def front_table(allocation: Allocation) -> Table:
    """The figures, with the copies and the alternative parts of each design."""
    table = front_figures(allocation)
    replaced = {name for design in allocation.front for name in design.makes}
    for name in allocation.copies:
        table[f"copies of {name}"] = [design.copies[name] for design in allocation.front]
        if name in replaced:
            table[f"alternative for {name}"] = [
                design.makes.get(name, "") for design in allocation.front
            ]
    return table


def verdict(allocation: Allocation, design: AllocatedDesign) -> str:
    """What is proved about a design on the front, and among which designs."""
    is_proved_choice = allocation.optimal and design.cost == allocation.cost
    if allocation.whole_front or (is_proved_choice and allocation.target is None):
        claim = "Proved best for its cost"
    elif is_proved_choice:
        claim = "Proved cheapest for the target"
    else:
        claim = "The best found for its cost"
    return f"{claim}, {_copies_allowed(allocation)}."


def _copies_allowed(allocation: Allocation) -> str:
    has_more = max(allocation.current_copies.values()) > allocation.max_copies
    return f"with up to {allocation.max_copies} of each part" + " or as many as it has" * has_more


def changes_table(allocation: Allocation, design: AllocatedDesign) -> Table:
    """The parts that differ from the model as it is drawn."""
    current, copies = allocation.current_copies, design.copies
    names = [name for name in copies if copies[name] != current[name] or name in design.makes]
    table: Table = {
        "Part": list(names),
        "Copies": [
            copies[name] if copies[name] == current[name] else f"{current[name]} → {copies[name]}"
            for name in names
        ],
    }
    if design.makes:
        table["Alternative"] = [design.makes.get(name, "") for name in names]
    return table
