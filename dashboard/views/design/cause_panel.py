"""The common causes of the selected parts, in the panel beside the canvas."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from dashboard.editing.draft import common_causes, drafts
from dashboard.editing.draft.common_causes import MODELS, SheetCause
from dashboard.editing.draft.drafts import Entry
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.formatting import escaping
from dashboard.views.design.panel import Panel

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


def show(panel: Panel, selected: Sequence[Entry]) -> None:
    """The causes that all the selected parts have in common."""
    draft = panel.sheet.draft
    marks = common_causes.on_sheet(draft)
    causes_of_parts = [
        set(marks.get(entry["id"], ())) for entry in selected if drafts.is_block(entry)
    ]
    for number in sorted(set.intersection(*causes_of_parts)) if causes_of_parts else ():
        _cause(panel, common_causes.all_causes(draft)[number], number)


def _choose_mode(panel: Panel, cause: SheetCause, number: int) -> None:
    """Whether the cause fails its members in every mode, or in one that they all have."""
    modes, listed = common_causes.modes_of(panel.sheet.draft, cause)
    if modes:
        panel.form.about(tuple(modes)).choice(
            "Mode that it causes",
            f"cause-mode-{number}",
            {"": "Every mode"} | {mode: mode for mode in modes},
            (listed.pop() or "") if len(listed) == 1 else None,
            lambda mode: panel.edit(common_causes.set_mode, number, mode or None),
            placeholder="Differs",
        )


def _cause(panel: Panel, cause: SheetCause, number: int) -> None:
    def set_factor(symbol: str, factor: float) -> None:
        panel.edit(common_causes.set_factor, number, symbol, factor)

    entry, model, form = cause.entry, common_causes.model_of(cause.entry), panel.form
    form.text(
        "Common cause",
        f"cause-name-{number}",
        entry["id"],
        lambda name: panel.edit(common_causes.change, number, id=name),
    )
    with st.container(horizontal=True, gap="xsmall"):
        form.choice(
            "Model",
            f"cause-model-{number}",
            MODELS,
            model,
            lambda chosen: panel.edit(common_causes.set_model, number, chosen),
            help=_HELP[model],
            width=_NARROW_WIDTH if model == "beta" else _FULL_WIDTH,
        )
        for place, (symbol, factor) in enumerate(common_causes.factors(entry).items()):
            form.about(model).number(
                symbol,
                f"cause-factor-{number}-{place}",
                factor,
                partial(set_factor, symbol),
                NumberFormat("probability", least=0, most=1),
                width=70,
            )
    _choose_mode(panel, cause, number)
    members = drafts.first_names(entry["members"]) + (
        ", separately in each copy" if cause.sheet else ""
    )
    scheme = " Alpha factors are taken as for non-staggered testing." * (model == "alpha")
    text = (
        f"It fails {members}. A new life, repair time or coverage applies to all of them.{scheme}"
    )
    st.caption(escaping.markdown(text))
    form.button(
        "No common cause",
        f"cause-remove-{number}",
        partial(panel.edit, common_causes.remove, number),
        type="tertiary",
        icon=":material/close:",
    )
