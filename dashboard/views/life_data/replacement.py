"""The best age at which to replace a unit that has the fitted life."""

import streamlit as st

from dashboard import widgets
from dashboard.charts import life_fit
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.formatting import digits
from dashboard.views import interval_curve
from dashboard.widgets.inputs import number_field
from relcore import Fit

_COST = NumberFormat("cost", least=0)


def show(fit: Fit, part: str, unit: str) -> None:
    if fit.life is None:
        return
    section = st.expander("Best replacement interval", key="life-data-interval", on_change="rerun")
    if not section.open:
        return
    with section:
        left, right = st.columns([1, 4], gap="medium")
        with left.container(gap="xsmall"):
            failure = number_field("Cost of a failure", "life-data-failure-cost", 10, _COST)
            planned = number_field("Cost of a planned replacement", "life-data-stop-cost", 1, _COST)
            st.caption("Only their ratio decides the interval. Neither takes any time.")
        costs = f"a failure costs {digits.number(failure)}, a replacement {digits.number(planned)}"
        subject = " ".join(filter(None, [part, life_fit.family(fit)]))
        options = {"failure_cost": failure, "maintenance_cost": planned}
        with right.container(gap="xsmall"):
            notes = interval_curve.show(
                (fit.life,),
                options | {"confidence": fit.confidence, "seed": 1},
                unit=unit,
                name=subject,
                x="Age at replacement",
                caption=lambda _: f"{subject} · age replacement · {costs}",
                is_uncertain=True,
            )
        widgets.notes(notes)
