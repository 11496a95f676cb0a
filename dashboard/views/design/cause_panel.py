"""The common causes of the selected parts, in the panel beside the canvas."""

from collections.abc import Sequence

import streamlit as st

from dashboard.canvas import Sheet
from dashboard.editing import common_causes, drafts, lives
from dashboard.editing.common_causes import Cause
from dashboard.editing.drafts import Draft, Entry
from dashboard.formatting import escaping
from dashboard.widgets.inputs import synced


def show(sheet: Sheet, selected: Sequence[Entry]) -> None:
    """Those that every selected part has."""
    marks = common_causes.on_sheet(sheet.draft)
    each = [set(marks.get(entry["id"], ())) for entry in selected if drafts.is_block(entry)]
    for number in sorted(set.intersection(*each)) if each else ():
        _cause(sheet, common_causes.listed(sheet.draft)[number], number)


def _cause(sheet: Sheet, cause: Cause, number: int) -> None:
    def rename(text: str) -> None:
        sheet.edit(common_causes.change, number, id=text.strip())

    def with_beta(draft: Draft, text: str) -> Draft:
        return common_causes.change(
            draft, number, beta=lives.parse_number(text, "β", "probability")
        )

    entry = cause.entry
    with st.container(horizontal=True, gap="xsmall"):
        named = synced(f"cause-{number}", entry["id"], rename)
        st.text_input("Common cause", autocomplete="off", **named)
        if "beta" in entry:
            shown = lives.number_text(entry["beta"])
            st.text_input(
                "β",
                help="The share of each member's failures that come from this cause.",
                autocomplete="off",
                width=70,
                **synced(f"cause-beta-{number}", shown, lambda text: sheet.edit(with_beta, text)),
            )
    members = drafts.first_names(entry["members"]) + (", in each copy apart" if cause.sheet else "")
    st.caption(escaping.markdown(f"It fails {members}. A new life or repair goes to them all."))
    st.button(
        "No common cause",
        key=f"cause-remove-{number}",
        on_click=sheet.edit,
        args=(common_causes.remove, number),
        type="tertiary",
        icon=":material/close:",
    )
