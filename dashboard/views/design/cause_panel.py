"""The common causes of the selected parts, in the panel beside the canvas."""

from collections.abc import Sequence

import streamlit as st

from dashboard.canvas import Sheet
from dashboard.editing.draft import common_causes, drafts, lives
from dashboard.editing.draft.common_causes import MODELS, SheetCause
from dashboard.editing.draft.drafts import Draft, Entry
from dashboard.formatting import escaping
from dashboard.widgets.inputs import reset_input, synced, synced_choice

_NARROW_WIDTH, _FULL_WIDTH = 150, 400
_HELP = {
    "beta": "β is the share of each member's failures that come from this cause.",
    "mgl": "β is the share of a member's failures that affect at least one more, γ the share of "
    "those that affect at least two more, and so on.",
    "alpha": "α1 is the share of the group's failure events that affect one member, α2 of those "
    "that affect two, and so on.",
    "phi": "φ1 is the share with which each member fails alone, φ2 that with which each pair fails "
    "together, and so on.",
}


def show(sheet: Sheet, selected: Sequence[Entry]) -> None:
    """The causes that all the selected parts have in common."""
    marks = common_causes.on_sheet(sheet.draft)
    causes_of_parts = [
        set(marks.get(entry["id"], ())) for entry in selected if drafts.is_block(entry)
    ]
    for number in sorted(set.intersection(*causes_of_parts)) if causes_of_parts else ():
        _cause(sheet, common_causes.all_causes(sheet.draft)[number], number)


def _cause(sheet: Sheet, cause: SheetCause, number: int) -> None:
    def rename(text: str) -> None:
        sheet.edit(common_causes.change, number, id=text.strip())

    def choose(model: str) -> None:
        sheet.edit(common_causes.set_model, number, model)
        if sheet.problem:
            reset_input(f"cause-model-{number}")

    entry, model = cause.entry, common_causes.model_of(cause.entry)
    st.text_input(
        "Common cause", autocomplete="off", **synced(f"cause-{number}", entry["id"], rename)
    )
    with st.container(horizontal=True, gap="xsmall"):
        st.selectbox(
            "Model",
            format_func=MODELS.__getitem__,
            help=_HELP[model],
            width=_NARROW_WIDTH if model == "beta" else _FULL_WIDTH,
            **synced_choice(f"cause-model-{number}", list(MODELS), model, choose),
        )
        for symbol, factor in common_causes.factors(entry).items():
            _factor(sheet, number, symbol, factor)
    members = drafts.first_names(entry["members"]) + (
        ", separately in each copy" if cause.sheet else ""
    )
    scheme = " Alpha factors are taken as for non-staggered testing." * (model == "alpha")
    text = f"It fails {members}. A new life or repair time applies to all of them.{scheme}"
    st.caption(escaping.markdown(text))
    st.button(
        "No common cause",
        key=f"cause-remove-{number}",
        on_click=sheet.edit,
        args=(common_causes.remove, number),
        type="tertiary",
        icon=":material/close:",
    )


def _factor(sheet: Sheet, number: int, symbol: str, factor: float) -> None:
    def changed(draft: Draft, text: str) -> Draft:
        typed = lives.parse_number(text, symbol, "probability")
        return common_causes.set_factor(draft, number, symbol, typed)

    shown = lives.number_text(factor)
    field = synced(f"cause-{symbol}-{number}", shown, lambda text: sheet.edit(changed, text))
    st.text_input(symbol, autocomplete="off", width=70, **field)
