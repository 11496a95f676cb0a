"""A system of fixed parts has no curve, so it shows how it is likeliest to fail."""

from typing import Any

import relcore
from dashboard import widgets
from dashboard.charts.failure import failure_chart, failure_table
from dashboard.computing.answer import Answer
from dashboard.views.design.over_time import HEIGHT
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure
from relcore import Network

_CUTS_SHOWN = 6


def show(network: Network, answer: Answer, *, wants_time: bool) -> None:
    if wants_time:
        widgets.hint(
            "Every part here works for ever or never, so nothing changes with time. "
            "Give a part an exponential or a Weibull life to see this."
        )
        return
    ranked = jobs.run("failure", likeliest_cuts, network, label="Finding cuts")
    if ranked is not None:
        show_figure(
            failure_chart(network, answer.curve, ranked, height=HEIGHT),
            key="reliability",
            name=f"{network.name} likeliest failures",
            data=failure_table(answer.curve, ranked),
        )


def likeliest_cuts(network: Network, *, executor: object = None, **work: Any) -> relcore.RankedCuts:
    """The search runs on this machine, so it has no use for the executor."""
    return relcore.likeliest_cuts(network, count=_CUTS_SHOWN, **work)
