"""Give the chosen fit to parts of the model on the Design page."""

import re

import streamlit as st

from dashboard import widgets
from dashboard.canvas import Sheet
from dashboard.editing.draft import drafts, lives
from dashboard.editing.parts import fitted_lives
from dashboard.editing.parts.fitted_lives import PartLocation
from dashboard.formatting import escaping
from dashboard.state import workspace as workspaces
from dashboard.state.workspace import Workspace
from dashboard.views import navigation
from relcore import Exponential, Fit, Life, ModelError, Weibull

_GIVEN = "life-data-given"


def show(fit: Fit, part: str, unit: str) -> None:
    workspace = workspaces.current()
    places = fitted_lives.part_locations(workspace.draft)
    model_unit = workspace.draft.get("time_unit", "")
    if not places:
        st.caption("The model on the Design page has no parts yet to give this life to.")
        return
    try:
        factor = fitted_lives.time_factor(unit, model_unit)
    except ModelError as error:
        widgets.hint(error.note)
        return

    def give(as_repair: bool) -> None:
        names, before, life = st.session_state[key], workspace.draft, _life(fit, factor)
        workspace.edit(fitted_lives.assign, [places[n] for n in names], life, as_repair=as_repair)
        message = (
            f"The {'repair time' if as_repair else 'life'} of {drafts.first_names(names)} is now "
            f"{lives.describe(life.to_dict())}{_words_on_units(unit, model_unit)}."
        )
        st.session_state[_GIVEN] = (fit, before, workspace.draft, workspace.problem, message)
        workspace.problem = ""

    suggested = _suggested_parts(workspace, places, part)
    key = f"life-data-to-{workspace.model_number}-{part}-{hash((*suggested, *places))}"
    model = escaping.markdown(workspace.draft.get("name") or "the model")
    with st.container(horizontal=True, vertical_alignment="bottom", key="life-data-giving"):
        chosen = st.multiselect(
            f"Parts of {model}", places, suggested, key=key, placeholder="Choose"
        )
        label = "Give as life" if fit.life else "Give the bound as life"
        st.button(label, on_click=give, args=(False,), type="primary", disabled=not chosen)
        if fit.life:
            st.button("Give as repair time", on_click=give, args=(True,), disabled=not chosen)
    _show_outcome(workspace, fit)


def _life(fit: Fit, factor: float) -> Life:
    if fit.life:
        return fit.rounded(factor)
    if shape := fit.parameters.get("shape"):
        return Weibull(shape.value, float(f"{fit.parameters['scale'].low * factor:.4g}"))
    return Exponential(rate=float(f"{fit.parameters['rate'].high / factor:.4g}"))


def _words_on_units(of_data: str, of_model: str) -> str:
    if of_model:
        return f", in {of_model}" + ("" if of_data else ", which the data were taken to be in")
    return f", in {of_data}: the model names no unit" if of_data else ""


def _suggested_parts(workspace: Workspace, places: dict[str, PartLocation], part: str) -> list[str]:
    """What is named after the data, as "Pump A" is after "pump", or else the selected parts.

    The mode that the panel shows stands for a selected part that has failure modes.
    """
    alike = re.compile(rf"{re.escape(part)}(?:[\W_]+\w{{1,3}}|\d+)?(?: \(in .*\))?", re.I)

    def is_named(name: str, place: PartLocation) -> bool:
        if place.mode:
            return part.casefold() in (name.casefold(), place.mode.casefold())
        return bool(part and alike.fullmatch(name))

    sheet, selected = Sheet.of(workspace), {}
    for entry in sheet.selected:
        whole = PartLocation(sheet.name, entry["id"])
        whole = places.get(entry.get("component", ""), whole)
        of_mode = whole._replace(mode=sheet.chosen_mode)
        selected[whole] = of_mode if of_mode in places.values() else whole
    named = [place for name, place in places.items() if is_named(name, place)]
    suggested = {selected.get(place, place) for place in named or selected}
    return [name for name, place in places.items() if place in suggested]


def _show_outcome(workspace: Workspace, fit: Fit) -> None:
    """Show the result of the last click, while the fit and the model are unchanged."""

    def undo() -> None:
        workspace.undo_step()
        del st.session_state[_GIVEN]

    given_fit, before, after, problem, message = st.session_state.get(
        _GIVEN, (None, None, None, "", "")
    )
    with st.container(horizontal=True, vertical_alignment="center", key="life-data-outcome"):
        if after is not workspace.draft or given_fit != fit:
            return
        if problem:
            widgets.problem(problem)
            return
        st.markdown(f":material/check: {escaping.markdown(message)}", width="content")
        if before is not after:
            st.button("Undo", on_click=undo, type="tertiary", icon=":material/undo:")
        navigation.link_to("design", "See the model")
