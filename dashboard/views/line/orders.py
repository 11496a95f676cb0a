"""The orders in which the units of a short line can fail until the line fails."""

from collections.abc import Iterable

import streamlit as st

import relcore
from dashboard import widgets
from dashboard.charts import style
from dashboard.formatting import digits
from dashboard.widgets import downloads, jobs
from relcore import ConsecutiveLine, format_count

# The orders can be listed for every k up to 9 units, and for a small k up to this many units.
_MOST_UNITS = 12


def show(line: ConsecutiveLine) -> None:
    if line.n > _MOST_UNITS:
        widgets.hint(
            "The units of a line can fail in up to n! different orders. "
            "Set n to 9 or less to see them."
        )
        return
    result = jobs.run("line-orders", relcore.failure_orders, line, label="Listing the orders")
    if result is None:
        return
    orders, mean_time = result.orders, style.axis_title("Mean duration E(T)", line.time_unit)
    table: dict[str, list[object]] = {
        "Units in order of failure": [" → ".join(map(str, order.units)) for order in orders],
        "Probability π": [order.probability for order in orders],
        mean_time: [order.mean_time for order in orders],
        "Failed units": [len(order.units) for order in orders],
    }
    if line.load:
        table["Rate β of each unit that fails"] = [_rates_text(o.rates or ()) for o in orders]
        table["Total rate α before each failure"] = [
            _rates_text(o.total_rates or ()) for o in orders
        ]
    shown = table | {
        "Failed units": [str(len(order.units)) for order in orders],
        "Probability π": [digits.number(order.probability) for order in orders],
        mean_time: [digits.number(order.mean_time) for order in orders],
    }
    remark = "" if result.complete else f", of which these are the first {len(orders):,}"
    st.caption(
        f"The line can fail in {format_count(result.count, 'order')}{remark}. Weighted by π, their "
        "mean durations add up to L(k) and their failed units to N(k)."
    )
    downloads.show_table(table, key="line-order-table", name=f"{line.name} orders", shown=shown)


def _rates_text(rates: Iterable[float]) -> str:
    return "; ".join(digits.number(rate, 4) for rate in rates)
