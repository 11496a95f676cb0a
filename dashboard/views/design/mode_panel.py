"""The failure modes of the selected parts. The panel shows one at a time, in place of a life."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.editing.draft import common_causes, drafts
from dashboard.editing.draft.drafts import Draft
from dashboard.editing.parts import failure_modes
from dashboard.editing.parts.failure_modes import FIELDS
from dashboard.views.design.selection import Selection
from relcore import Life, Mode, Part

_FOLDS = {"test": "Proof test of this mode", "repair": "Repair of this mode"}


def show(selection: Selection) -> None:
    """Of several parts, the modes that they all have."""
    first, *others = map(failure_modes.names, selection.parts)
    names = [name for name in first if all(name in other for other in others)]
    if not names:
        st.caption("They have no failure mode in common. Select one part to change its life.")
        return
    sheet = selection.panel.sheet
    if sheet.chosen_mode not in names:
        sheet.chosen_mode = names[0]
    _ModeForm(selection, names).show()


class _ModeForm:
    def __init__(self, selection: Selection, names: list[str]) -> None:
        self.panel, self.names, self.name = (
            selection.panel,
            names,
            selection.panel.sheet.chosen_mode,
        )
        # The fields keep their widgets through a change of name.
        about_mode = selection.about((names.index(self.name), len(names)))
        self.selection = replace(about_mode, item=lambda p: failure_modes.index_of(p, self.name))

    def show(self) -> None:
        self._choice()
        with st.container(key="mode-fields", gap="xsmall"):
            self._fields()

    def _fields(self) -> None:
        selection = self.selection
        selection.form.text("Mode name", "mode-name", self.name, self._rename)
        life, _ = selection.common(partial(selection.value_of, FIELDS["life"].path))
        with st.container(gap="xsmall"):
            set_life = partial(selection.enter, partial(selection.with_value, FIELDS["life"].path))
            selection.life_controls(life, "life", set_life)
        with st.container(horizontal=True, gap="xsmall"):
            for key, field in FIELDS.items():
                if key not in ("id", "life", *_FOLDS):
                    selection.field(field)
        with st.container(gap="xsmall"):
            self._common_cause()
        if all(self._mode(part).life.timed for part in selection.parts):
            for key, title in _FOLDS.items():
                name = f"{FIELDS[key].path}-{self.names.index(self.name)}"
                section = selection.section(title, name, selection.uses(FIELDS[key].path))
                if section.open:
                    with section, st.container(gap="xsmall"):
                        selection.field(FIELDS[key])

    def _mode(self, part: Part) -> Mode:
        return (part.modes or ())[failure_modes.index_of(part, self.name)]

    def _choice(self) -> None:
        selection, panel = self.selection, self.panel
        panel.form.about(tuple(self.names)).choice(
            "Failure mode", "mode-choice", {k: k for k in self.names}, self.name, self._choose
        )
        with st.container(horizontal=True):
            if all(len(part.modes or ()) == 1 for part in selection.parts):
                join = partial(self._edit, failure_modes.join)
                selection.button("Back to one life", "mode-join", "undo", join)
            else:
                remove = partial(self._edit, failure_modes.remove)
                selection.button("Remove this mode", "mode-remove", "close", remove)
            selection.button("Add a mode", "mode-add", "add", self._add)

    def _common_cause(self) -> None:
        """A mode's own β is for the units of one part. Other parts need a common cause."""
        selection, sheet = self.selection, self.panel.sheet
        if any(self._mode(part).beta and (part.count or 1) == 1 for part in selection.parts):
            st.caption("The beta factor has no effect until the part has a Count of 2 or more.")
        if len(selection.parts) == 1 and not sheet.name:
            return

        def members() -> list[str]:
            return [f"{name}/{self.name}" for name in selection.ids]

        if not common_causes.on_sheet(sheet.draft, by_mode=True).keys() >= set(members()):
            selection.button(
                "Common cause of this mode",
                "mode-cause",
                "add",
                lambda: self.panel.edit(common_causes.add, members()),
            )

    def _choose(self, name: str) -> None:
        self.panel.sheet.chosen_mode = name

    def _edit(self, change: Callable[..., Draft], *arguments: object) -> None:
        self.panel.edit(change, self.selection.ids, self.name, *arguments)

    def _rename(self, new: str) -> None:
        self._edit(failure_modes.rename, new)
        self.name = new
        self._choose(new)

    def _add(self) -> None:
        """The new mode starts with the life of the one that is shown, without its fitted data."""
        parts = Selection.of(self.panel).parts
        taken = {name for part in parts for name in failure_modes.names(part)}
        name = drafts.claim_name(f"Mode {len(taken) + 1}", taken)
        life = Life.from_dict(drafts.without(self._mode(parts[0]).life.to_dict(), "data"))
        self.panel.edit(failure_modes.add, self.selection.ids, name, life)
        self._choose(name)
