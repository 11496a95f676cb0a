"""The selected parts' repair, proof test, count, spares and cost, each folded until it is used."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count as counting
from typing import Any

import streamlit as st

from dashboard.canvas import Sheet
from dashboard.charts.style import axis_title
from dashboard.editing.draft import drafts, lives
from dashboard.editing.draft.drafts import Entry
from dashboard.editing.parts.part_fields import (
    change_parts,
    with_first_test,
    with_spares,
    with_test_interval,
)
from dashboard.formatting import escaping
from dashboard.views.life_form import life_form
from dashboard.widgets.inputs import synced
from relcore import Alternative, Exponential, Life, Part, Spare

_MOST_SPARES = 50


@dataclass(frozen=True)
class _Selection:
    """The fields show the first of the selected parts, and what is entered goes to all."""

    sheet: Sheet
    ids: Sequence[str]
    parts: Sequence[Part]

    @property
    def unit(self) -> str:
        return str(self.sheet.draft.get("time_unit", ""))

    def change(self, change: Callable[[Part], Part]) -> None:
        self.sheet.edit(change_parts, self.ids, change)

    def set(self, name: str, value: Any) -> None:
        self.change(lambda part: replace(part, **{name: value}))

    def folded(self, title: str, *fields: str) -> Any:
        """An expander that starts open if one of `fields` is in use."""
        values = {tuple(getattr(part, field) for field in fields) for part in self.parts}
        used = any(value is not None for each in values for value in each)
        fold = st.expander(title, used, key=f"fold-{fields[0]}-{used}", on_change="rerun")
        if fold.open and len(values) > 1:
            fold.caption(
                escaping.markdown(f"These differ; shown for {self.ids[0]}. A change goes to all.")
            )
        return fold

    def time_field(
        self,
        label: str,
        value: float | None,
        change: Callable[[Part, float | None], Part],
        **more: Any,
    ) -> None:
        """A time that may be left empty, and may be typed with a unit."""

        def entered(text: str) -> None:
            def typed() -> float | None:
                return lives.parse_number(text, label, "time", self.unit) if text.strip() else None

            self.change(lambda part: change(part, typed()))

        shown = "" if value is None else lives.number_text(value)
        title = escaping.markdown(axis_title(label, self.unit))
        st.text_input(
            title,
            autocomplete="off",
            **more,
            **synced(f"part-{label}-{self.ids[0]}", shown, entered),
        )

    def form(self, life: Life, key: str, change: Callable[[Life], None], **more: Any) -> None:
        subject = self.sheet.model_number, tuple(self.ids)
        life_form(
            life,
            key=key,
            of_part=True,
            time_unit=self.unit,
            on_change=change,
            subject=subject,
            **more,
        )


def show(sheet: Sheet, selected: Sequence[Entry]) -> None:
    stated = {e["id"]: own for e in selected if (own := drafts.part_of(sheet.draft, e))}
    if not stated:
        return
    selection = _Selection(sheet, list(stated), [Part.from_dict(f) for f in stated.values()])
    for title, fields, form in (
        ("Repair and proof test", ("repair", "test"), _repair),
        ("Count and spares", ("count", "spares"), _redundancy),
        ("Cost", ("cost", "alternatives"), _cost),
    ):
        fold = selection.folded(title, *fields)
        if fold.open:
            with fold, st.container(gap="xsmall"):
                form(selection, selection.parts[0])


def _repair(selection: _Selection, part: Part) -> None:
    if not all(each.life.timed for each in selection.parts):
        st.caption(
            "A fixed probability counts as a constant unavailability. To be repaired, a part "
            "needs a life in time, such as an MTBF."
        )
        return
    if part.repair is None:
        hint = "The mean time to repair. You can choose its distribution next."
        selection.time_field("MTTR", None, _with_mttr, placeholder="Never repaired", help=hint)
    else:
        selection.form(part.repair, "repair", partial(selection.set, "repair"), is_repair=True)
        st.button(
            "No repair",
            on_click=selection.set,
            args=("repair", None),
            type="tertiary",
            icon=":material/close:",
        )
    test = part.test
    hint = "A failure stays hidden until the next test."
    selection.time_field(
        "Test interval",
        test.interval if test else None,
        with_test_interval,
        placeholder="Failures show at once",
        help=hint,
    )
    if test:
        hint = "Give redundant parts different first tests to stagger them."
        selection.time_field(
            "First test",
            test.first,
            with_first_test,
            placeholder=lives.number_text(test.interval),
            help=hint,
        )


def _with_mttr(part: Part, mean: float | None) -> Part:
    return replace(part, repair=None if mean is None else Exponential(mean=mean))


def _redundancy(selection: _Selection, part: Part) -> None:
    def whole(label: str, value: int, change: Callable[[Part, int], Part], **more: Any) -> None:
        def entered(number: int) -> None:
            selection.change(lambda each: change(each, number))

        st.number_input(
            label, step=1, **more, **synced(f"part-{label}-{selection.ids[0]}", value, entered)
        )

    count, spares = part.count or 1, part.spares or ()
    with st.container(horizontal=True, gap="xsmall"):
        whole(
            "Units", count, _with_count, min_value=1, help="Identical, independent and all running."
        )
        whole("Needed", part.needed or count, _with_needed, min_value=1, disabled=count == 1)
    hint = "Units that wait, and take over in order."
    whole(
        "Spares",
        len(spares),
        with_spares,
        min_value=0,
        max_value=max(_MOST_SPARES, len(spares)),
        help=hint,
    )
    if spares:
        _spare(selection, part, spares)


def _with_count(part: Part, count: int) -> Part:
    needed = part.needed if part.needed and part.needed < count else None
    return replace(part, count=count if count > 1 else None, needed=needed)


def _with_needed(part: Part, needed: int) -> Part:
    return replace(part, needed=None if needed == (part.count or 1) else needed)


def _spare(selection: _Selection, part: Part, spares: Sequence[Spare]) -> None:
    numbers = range(len(spares))
    chosen = None
    if len(spares) > 1:
        alike = [None] if len(set(spares)) == 1 else []
        label = lambda number: "All spares" if number is None else f"Spare {number + 1}"  # noqa: E731
        chosen = st.selectbox(
            "Spare to edit", [*alike, *numbers], format_func=label, label_visibility="collapsed"
        )
    spare = spares[chosen or 0]

    def change(name: str, read: Callable[[], Any]) -> None:
        def changed(each: Part) -> Part:
            own = enumerate(each.spares or ())
            return replace(
                each,
                spares=[replace(s, **{name: read()}) if chosen in (None, n) else s for n, s in own],
            )

        selection.change(changed)

    def share(name: str, label: str, hint: str) -> None:
        def entered(text: str) -> None:
            change(name, lambda: lives.parse_number(text, label, "probability"))

        shown = lives.number_text(getattr(spare, name))
        st.text_input(
            label,
            help=hint,
            autocomplete="off",
            **synced(f"spare-{name}-{selection.ids[0]}-{chosen}", shown, entered),
        )

    with st.container(horizontal=True, gap="xsmall"):
        share("dormancy", "Dormancy", "How fast it ages while it waits: 0 is cold and 1 is hot.")
        share("switch", "Switch", "The probability that it takes over.")
    other = synced(
        f"spare-make-{selection.ids[0]}-{chosen}",
        spare.life is not None,
        lambda own: change("life", lambda: part.life if own else None),
    )
    st.checkbox("Another make", **other)
    if spare.life is not None:
        selection.form(spare.life, "spare-life", lambda life: change("life", lambda: life))


def _cost_field(
    label: str, key: str, cost: float | None, change: Callable[[Callable[[], Any]], None]
) -> None:
    """`change` gets what reads the text, so that a mistake in it is refused as the edit's."""

    def entered(text: str) -> None:
        change(lambda: lives.parse_number(text, label) if text.strip() else None)

    shown = "" if cost is None else lives.number_text(cost)
    hint = "What if can then find the best design for a budget."
    st.text_input(label, help=hint, autocomplete="off", **synced(key, shown, entered))


def _cost(selection: _Selection, part: Part) -> None:
    key, makes = f"part-cost-{selection.ids[0]}", tuple(part.alternatives or ())
    _cost_field(
        "Cost of one unit",
        key,
        part.cost,
        lambda read: selection.change(lambda each: replace(each, cost=read())),
    )
    if makes:
        numbers = range(len(makes))
        number = 0
        if len(makes) > 1:
            number = st.selectbox("Make to edit", numbers, numbers[-1], lambda n: makes[n].name)
        _make(selection, part, makes, number)
    if part.cost is not None:
        names = (f"Make {n}" for n in counting(2))
        name = next(name for name in names if all(make.name != name for make in makes))
        st.button(
            "Add another make",
            on_click=selection.set,
            args=("alternatives", (*makes, Alternative(name, part.life, cost=part.cost))),
            type="tertiary",
            icon=":material/add:",
        )


def _make(selection: _Selection, part: Part, makes: Sequence[Alternative], number: int) -> None:
    make, key = makes[number], f"make-{selection.ids[0]}-{number}"
    before, after = makes[:number], makes[number + 1 :]

    def changed(each: Part, **values: Any) -> Part:
        return replace(each, alternatives=[*before, replace(make, **values), *after])

    def change(name: str, read: Callable[[], Any]) -> None:
        selection.change(lambda each: changed(each, **{name: read()}))

    with st.container(horizontal=True, gap="xsmall"):
        renamed = synced(f"{key}-name", make.name, lambda text: change("name", text.strip))
        st.text_input("Other make", autocomplete="off", **renamed)
        _cost_field("Its cost", f"{key}-cost", make.cost, partial(change, "cost"))
    life = make.life or part.life
    selection.form(life, f"make-life-{number}", lambda new: change("life", lambda: new))
    if life.timed:
        selection.time_field(
            "Its MTTR",
            make.repair.mean_time if make.repair else None,
            lambda each, mean: changed(each, repair=mean and Exponential(mean=mean)),
            placeholder="As the part",
        )
    st.button(
        "Remove this make",
        on_click=selection.set,
        args=("alternatives", (*before, *after)),
        type="tertiary",
        icon=":material/close:",
    )
