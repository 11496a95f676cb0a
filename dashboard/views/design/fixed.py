"""A system of fixed parts has no curve, so it shows how it is likeliest to fail."""

import relcore
from dashboard import widgets
from dashboard.charts.design.failure import failure_chart, failure_table
from dashboard.computing.answer import Answer
from dashboard.views.design.over_time import HEIGHT
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure
from relcore import Network

CUTS_SHOWN = 6


def show(network: Network, answer: Answer, *, wants_time: bool) -> None:
    if wants_time:
        widgets.hint(
            "Every part here works for ever or never, so nothing changes with time. "
            "Give a part a life that depends on time to see this."
        )
        return
    ranked = jobs.run(
        "failure", relcore.likeliest_cuts, network, count=CUTS_SHOWN, label="Cut sets"
    )
    if ranked is not None:
        chart = failure_chart(network, answer.curve, ranked)
        name, data = f"{network.name} likeliest failures", failure_table(answer.curve, ranked)
        show_figure(chart, key="reliability", name=name, data=data, height=HEIGHT)
