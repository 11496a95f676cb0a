"""The tabs that show a repaired system over time."""

from dataclasses import replace

import streamlit as st

from dashboard import widgets
from dashboard.charts import style
from dashboard.charts.system import availability as charts
from dashboard.charts.system import downtime
from dashboard.computing import repair
from dashboard.computing.repair import Uptime
from dashboard.computing.settings import Settings
from dashboard.editing.diagram import edits
from dashboard.editing.draft import drafts, lives
from dashboard.formatting import escaping
from dashboard.state.settings import key
from dashboard.state.workspace import Workspace
from dashboard.views.design.over_time import HEIGHT
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure
from dashboard.widgets.inputs import persistent
from relcore import ModelError, Network


def name_the_unrepaired(uptime: Uptime) -> None:
    """One forgotten repair time can bring the long-run availability down to 0."""
    if uptime.unrepaired:
        widgets.hint(
            "With no repair, these are down for good in the long run: "
            f"{drafts.first_names(uptime.unrepaired)}. Select them and give an MTTR under Repair "
            "and proof test, or choose Without beside the drawing."
        )


def ask_about_unused_columns(workspace: Workspace, uptime: Uptime) -> None:
    if not uptime.note("sil-columns-unused"):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.hint(
            "No SIL band is given, because these columns were not used: "
            f"{drafts.first_names(workspace.draft.get('unused_columns', ()))}."
        )
        st.button(
            "These columns do not matter",
            key="columns-irrelevant",
            help="Choose this only if they have no bearing on PFDavg and PFH.",
            on_click=lambda: workspace.edit(edits.set_heading, unused_columns=None),
        )


def show_availability(network: Network, settings: Settings, uptime: Uptime) -> None:
    _show_curve(network, uptime, "availability")


def show_unavailability(network: Network, settings: Settings, uptime: Uptime) -> None:
    _show_curve(network, uptime, "unavailability")


def _show_curve(network: Network, uptime: Uptime, figure: str) -> None:
    chart = charts.own_chart(network, uptime.curve, failing=figure == "unavailability")
    data = charts.curve_table({"": uptime.curve}, network.time_unit)
    show_figure(chart, key=figure, name=f"{network.name} {figure}", data=data, height=HEIGHT)


def show_first_outage(network: Network, settings: Settings, uptime: Uptime) -> None:
    found = jobs.run("first-outage", repair.first_outage, network, settings, label="First outage")
    if found is not None:
        widgets.headline(*charts.first_outage_metrics(network, found))
        if any(point.unreliability for point in found.points):
            chart, name = charts.first_outage_chart(network, found), f"{network.name} first outage"
            columns = ("reliability", "unreliability")
            data = charts.curve_table({"": found}, network.time_unit, columns)
            show_figure(chart, key="first-outage", name=name, data=data, height=HEIGHT - 70)
        widgets.notes(note for note in found.notes if note not in uptime.notes)


def show_spread(network: Network, settings: Settings, uptime: Uptime) -> None:
    found = jobs.run(
        "downtime",
        repair.downtime,
        network,
        replace(settings, downtime_target=""),
        label="Simulating",
    )
    if found is None:
        return
    left, right = st.columns([1, 5], vertical_alignment="center")
    typed = left.text_input(
        escaping.markdown(style.axis_title("Target", network.time_unit)),
        placeholder=lives.number_text(downtime.usual_target(found)),
        help=f"The most allowed in {downtime.period(network, found)}, such as 4 or 30 min.",
        autocomplete="off",
        **persistent(key("downtime_target")),
    )
    try:
        target = downtime.target_of(network, found, typed)
    except ModelError as error:
        widgets.problem(error)
        return
    with right:
        widgets.headline(*downtime.spread_metrics(network, found, target))
    chart, data = (
        downtime.spread_chart(network, found, target),
        downtime.spread_table(network, found),
    )
    show_figure(
        chart, key="downtime", name=f"{network.name} downtime", data=data, height=HEIGHT - 70
    )
    widgets.notes(note for note in found.notes if note not in uptime.notes)
