"""The Life data page: from a table of failures and suspensions to a part's life."""

from typing import get_args

import streamlit as st

import relcore
from dashboard import widgets
from dashboard.charts import life_fit
from dashboard.formatting import digits, html_tables
from dashboard.state import life_data
from dashboard.views import upload_findings
from dashboard.views.life_data import assignment, replacement, source
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure, table_downloads
from dashboard.widgets.inputs import choice, confidence_choice, optional_number, persistent
from relcore import Fit, Fits, FittedDistribution, LifeData, LifeDataReading, ProbabilityPlot

_HEIGHT = 390
_LEVELS = (0.6, 0.8, 0.9, 0.95, 0.99)
_ON_AICC = " A family whose AICc is more than 2 above the best fits less well."
_START = (
    "Paste or upload the ages at which units failed, and the ages of those still running. You get "
    "the life that fits best, its confidence bounds, and a button that gives it to parts of your "
    "model."
)


def show() -> None:
    side, main = st.columns([3, 8], gap="large")
    with side.container(gap="xsmall"):
        source.show()
    with main.container(gap="xsmall"):
        table = life_data.current()
        if table is None:
            widgets.hint(_START)
            return
        reading = table.reading()
        with st.container(key="life-data-findings", gap="xsmall"):
            upload_findings.show_question(table, reading)
            source.ask_for_end_date(table, reading)
            upload_findings.show_warnings(table, reading)
        if reading.parts and table.is_confirmed:
            _show_fits(reading)


def _show_fits(reading: LifeDataReading) -> None:
    bar, unit = st.container(horizontal=True, vertical_alignment="bottom"), reading.time_unit
    with bar:
        part = next(iter(reading.parts))
        if len(reading.parts) > 1:
            part = st.selectbox("Part", reading.parts, width=200, **persistent("life-data-part"))
        level = confidence_choice(_LEVELS, width=110, **persistent("life-data-confidence"))
        shape, families = _assumptions(part)
    data = reading.parts[part]
    fits = jobs.run(
        "fits", relcore.fit, data, label="Fitting", dist=families, shape=shape, confidence=level
    )
    if fits is None:
        return
    chosen, notes = fits.best, [*fits.notes, *reading.notes]
    if fits.failed:
        with bar:
            by_name = {life_fit.family(fit): fit for fit in fits.fits}
            # The key depends on the data, so that new data start with their own best family.
            key = f"life-data-family-{hash((data, *by_name))}"
            chosen = by_name[choice("Family", list(by_name), key=key)]
        upload_findings.show_notes([note for note in fits.notes if note.severity != "info"])
        _show_table(fits, chosen, part, unit)
        _show_plot(chosen, part, unit)
    else:
        widgets.headline(*life_fit.bound_metrics(fits, unit))
    assignment.show(chosen, part, unit)
    replacement.show(chosen, part, unit)
    widgets.notes(note for note in notes if note.severity == "info" or note.code == "no-failures")


def _assumptions(part: str) -> tuple[float | None, tuple[FittedDistribution, ...] | None]:
    """The known shape, and the families to fit if they are not the usual ones."""
    shape = optional_number(
        "Known shape β",
        life_data.shape_key(part),
        None,
        width=150,
        help="Optional. If the Weibull shape is known from earlier experience, only the scale is "
        "fitted (Weibayes). That works with one failure, and gives a lower bound with none.",
    )
    fits_location = st.checkbox(
        "Failure-free time",
        help="Also fit the three-parameter Weibull, in which nothing fails before an age γ.",
        **persistent(life_data.FITS_LOCATION),
    )
    if not fits_location:
        return shape, None
    return shape, ("weibull", "weibull3p") if shape else get_args(FittedDistribution)


def _show_table(fits: Fits, chosen: Fit, part: str, unit: str) -> None:
    with st.container(key="fits", gap=None):
        texts = life_fit.fit_texts(fits, chosen, unit)
        st.html(html_tables.scrolling_table(texts, _HEIGHT, text_columns=len(texts) - 3))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                f"From {life_fit.units_used(fits.failed, fits.suspended)}, with "
                f"{digits.percent(chosen.confidence)} bounds." + (_ON_AICC if fits.fits[1:] else "")
            )
            table_downloads(life_fit.fit_table(fits, unit), key="fits", name=f"{part} fits")


def _show_plot(fit: Fit, part: str, unit: str) -> None:
    data = fit.life and fit.life.data
    plot = jobs.run(
        "paper", _probability_plot, data, fit.dist, fit.confidence, label="Finding bounds"
    )
    if plot is not None:
        show_figure(
            life_fit.probability_chart(plot, fit, part, unit),
            key="probability-plot",
            name=f"{part} {life_fit.family(fit)} probability plot".strip(),
            data=life_fit.plot_table(plot, unit),
            height=_HEIGHT,
        )


def _probability_plot(
    data: LifeData, dist: FittedDistribution, confidence: float
) -> ProbabilityPlot:
    """Its arguments are hashable, so its result can be cached."""
    return relcore.probability_plot(relcore.fit(data, dist=dist, confidence=confidence).best)
