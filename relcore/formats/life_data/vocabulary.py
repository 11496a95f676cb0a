"""The vocabulary of life data."""

import re

from relcore.errors import ModelError
from relcore.formats.life_data import roles, terms
from relcore.formats.life_data.roles import AGES, ROLES, TIMED_ROLES, holds_ages
from relcore.formats.life_data.rules import RULES
from relcore.formats.life_data.states import known_states
from relcore.formats.questions import Sorting
from relcore.formats.tables.columns import split_groups
from relcore.formats.tables.contents import ColumnContent
from relcore.formats.tables.layout import Layout, Offer, Vocabulary
from relcore.formats.text.dates import is_date
from relcore.formats.text.keywords import FLAGS, word_in
from relcore.formats.text.lexicon import TOTALS
from relcore.formats.text.spelling import word_set
from relcore.formats.text.units import parse_unit
from relcore.formats.text.vocabulary import Meaning
from relcore.wording import quote

KIND = "life data"
_STATED_ROLE = re.compile(rf"({'|'.join(sorted(ROLES, key=len, reverse=True))})(?: (.+))?", re.I)


def _moments(content: ColumnContent) -> bool:
    return holds_ages(content) or content.is_dated


def _counts(content: ColumnContent) -> bool:
    return content.is_whole and min(content.numbers) >= 0


def _dates(content: ColumnContent) -> bool:
    return content.is_dated


def _names(content: ColumnContent) -> bool:
    return content.repeats and not content.is_dated


class LifeDataVocabulary(Vocabulary):
    quantities = dict.fromkeys(TIMED_ROLES, "time")
    main_roles = term_roles = AGES
    name_roles = ("part",)
    rules = RULES
    offers = {  # noqa: RUF012
        "time": Offer("the unit's age", holds_ages),
        "entry": Offer("when the unit came under observation", _moments),
        "last working": Offer("when it was last seen working", _moments),
        "found failed": Offer("when it was found failed", _moments),
        "suspension time": Offer("the ages of units that did not fail", holds_ages),
        "cumulative time": Offer("the times at which one system failed", holds_ages),
        "installed": Offer("when the unit was installed", _dates),
        "failed on": Offer("when the unit failed", _dates),
        "ended": Offer("when its observation ended", _dates),
        "left censored": Offer("whether it failed at some earlier age", lambda c: c.words <= FLAGS),
        "count": Offer("the number of units in the row", _counts),
        "failure count": Offer("the number of units that failed", _counts),
        "suspension count": Offer("the number of units that did not fail", _counts),
        "part": Offer("kinds of part, each fitted separately", _names),
        "serial": Offer("units that are repaired and fail again", _names),
    }
    summary_labels = TOTALS | word_set(
        "mean avg median min max minimum maximum mttf mtbf sd std stdev stddev standarddeviation "
        "count mittelwert moyenne media promedio среднее 평균 平均"
    )

    def meaning_of(self, heading: str) -> Meaning:
        """Most roles depend on the values too, so this is only the heading's main subject."""
        topics = frozenset() if self.is_value(heading) else terms.topics(heading)
        if "time" in topics:
            return Meaning("time", terms.unit_of(heading))
        return Meaning("part" if "part" in topics else "state" if topics else "ignore")

    def stated_meaning(self, heading: str, role: str) -> Meaning:
        text, groups = split_groups(role, ("failed", "suspended", "left"))
        match = _STATED_ROLE.fullmatch("failed" if groups and text == "left" else text)
        name, unit_name = match.groups("") if match else ("", "")
        name, unit = name.lower(), parse_unit(unit_name, "time")
        if not match or unit is None or (unit_name and name not in TIMED_ROLES):
            raise ModelError(
                f"Column {quote(heading)} cannot be read as {quote(role)}. Give a role "
                f"({', '.join(ROLES)}), as in 'time', 'time days' or 'failed if F|replaced'."
            )
        unit = terms.unit_of(heading) if name in TIMED_ROLES and not unit_name else unit
        return Meaning(name, unit, rank=-1, groups=groups)

    def assign(self, layout: Layout) -> None:
        roles.assign(layout)

    def sorting(self, layout: Layout, heading: str) -> Sorting:
        values, states = layout.contents[heading].values, known_states(layout, heading)
        known = {
            role: [value for value in values if states.get(word_in(value)) in among]
            for role, among in (("failed", ("failed", "interval")), ("left", ("left",)))
        }
        groups = {"failed": "failures", "left": "failures at some earlier time"}
        none_failed = f"suspended if {'|'.join(values)}"
        return Sorting(heading, tuple(values), groups, "suspensions", known, none_failed)

    def is_value(self, cell: object) -> bool:
        return terms.is_time(cell) or is_date(cell)
