"""Give a role to each column of field data whose heading is known and whose values fit."""

from relcore.formats.life_data import terms
from relcore.formats.tables.contents import ColumnContent
from relcore.formats.tables.layout import Layout
from relcore.formats.text import dates
from relcore.formats.text.keywords import FLAGS
from relcore.formats.text.spelling import words_in
from relcore.formats.text.units import Unit, parse_unit
from relcore.formats.text.vocabulary import Meaning

AGES = (
    *("time", "failure time", "suspension time", "last working", "found failed", "inspection"),
    *("cumulative time", "time since entry"),
)
DATE_ROLES = ("installed", "failed on", "ended")
TIMED_ROLES = (*AGES, "entry", *DATE_ROLES)
STATES = ("state", "failed", "suspended")
OPPOSITE = {"failed": "suspended", "suspended": "failed"}
COUNT_OF = {"failed": "failure count", "suspended": "suspension count"}
COUNTS = tuple(COUNT_OF.values())
ROLES = (
    *(*TIMED_ROLES, *STATES, "left censored", "count", *COUNTS),
    *("part", "serial", "unit", "ignore"),
)


def assign(layout: Layout) -> None:
    for heading in layout.unused():
        set_role(layout, heading, _role(heading, layout.contents[heading]))


def set_role(layout: Layout, heading: str, role: str) -> None:
    """A role that starts with "?" is only a possible role, used if no other column has it."""
    unit = terms.unit_of(heading) if role in (*AGES, "entry") else Unit()
    is_sure = not role.startswith("?")
    layout.meanings[heading] = Meaning(role, unit) if is_sure else Meaning(possible_role=role[1:])


def holds_ages(content: ColumnContent) -> bool:
    return 2 * sum(map(terms.is_time, content.cells)) >= len(content.cells) > 0


def holds_dates(heading: str, content: ColumnContent) -> bool:
    is_named = "date" in terms.topics(heading)
    date_count = sum(
        dates.is_date(cell) or (is_named and bool(dates.readings(str(cell), compact=True)))
        for cell in content.cells
    )
    return date_count > 0 and date_count >= sum(map(terms.is_time, content.cells)) - date_count


def _role(heading: str, content: ColumnContent) -> str:
    topics, cells = terms.topics(heading), content.cells
    is_dated = holds_dates(heading, content) or "date" in topics
    is_numeric = holds_ages(content)
    if "entry" in topics and (is_dated or is_numeric) and "serial" not in topics:
        # The date or the number of an entry may be that of a record in a database.
        is_plain = topics == {"entry"} and is_numeric and not content.is_row_number
        is_clear = is_plain or topics & {"start"} or (is_numeric and "time" in topics)
        return "entry" if is_clear else "ignore"
    if is_dated and {"before", "failed"} <= topics:
        return "?failed on"
    if is_dated or (not cells and "installed" in topics):
        return _confirmed(heading, _role_of_dates(topics))
    if any(map(terms.state_of, terms.legend(heading).values())):
        return "state"
    if words_in(heading) in (["weight"], ["weights"], ["wt"]):
        return "?count"
    if "left" in words_in(heading) and topics & {"suspended", "censoring"}:
        return "left censored" if content.words <= FLAGS else "ignore"
    is_timed = "time" in topics or terms.unit_of(heading).base
    is_duration = is_timed or (topics == {"downtime"} and not content.words <= FLAGS)
    if is_numeric and is_duration and "downtime" in topics and "elapsed" not in topics:
        return "?time"
    if not cells:
        return next(iter(topics)) if topics in ({"failed"}, {"suspended"}) else "ignore"
    if is_numeric and (role := _role_of_numbers(topics, content)):
        return _confirmed(heading, role)
    # A single letter is a unit in some language, but more often it is a state or a name.
    is_spelled_out = any(len(word) > 1 or word in "hd" for word in content.words)
    has_units = all(parse_unit(word, "time") for word in content.words)
    if is_spelled_out and has_units and "part" not in topics:
        return "unit"
    known = sum(bool(terms.state_of(cell)) for cell in cells)
    if topics & {"part", "kind"} and not topics & {"state", "failed"} and known < len(cells):
        is_named = any(terms.state_of(cell) and len(str(cell)) > 1 for cell in cells)
        return "part" if "part" in topics else "?state" if is_named else "?part"
    if "cause" in topics or topics >= {"kind", "failed"}:
        return "state" if known == len(cells) else "?state"
    if topics & {"failed"} and terms.CONTRARY & {*words_in(heading)}:
        return "state"
    if len(outcomes := topics & {"failed", "suspended"}) == 1:
        (outcome,) = outcomes
        return OPPOSITE[outcome] if "not" in topics else outcome
    if topics & {"state", "censoring", "failed"} or (known == len(cells) and not is_numeric):
        return "state"
    if known or content.words <= FLAGS:
        return "?state"
    return "?time" if is_numeric and not topics else "ignore"


def _confirmed(heading: str, role: str) -> str:
    """Counts and inspections are named by common words, so other words make them uncertain."""
    if role in ("count", *COUNTS) and not terms.has_only_neutral_words(heading, "count"):
        return "?count"
    if role in ("last working", "found failed") and not terms.has_only_neutral_words(
        heading, "found"
    ):
        topics = terms.topics(heading)
        return "time" if "time" in topics and not topics & {"before", "found", "date"} else "ignore"
    return role


def _role_of_dates(topics: frozenset[str]) -> str:
    for role, named in (
        ("found failed", {"found"}),
        ("last working", {"before"}),
        ("ended", {"removed", "suspended", "censoring"}),
        ("failed on", {"failed"}),
        ("installed", {"installed", "start"}),
        ("ended", {"end"}),
    ):
        if topics & named and not (role == "ended" and "planned" in topics):
            return role
    return "?ended"


def _role_of_numbers(topics: frozenset[str], content: ColumnContent) -> str:
    """The role of a numeric column, or "" if the numbers may be codes or the heading is unclear."""
    outcomes, is_timed = topics & {"failed", "suspended"}, "time" in topics
    if "serial" in topics and not is_timed:
        return "part" if "part" in topics else "ignore"
    if "count" in topics and not is_timed and not topics & {"part", "kind", "censoring"}:
        return COUNT_OF[min(outcomes)] if len(outcomes) == 1 else "count"
    if not is_timed and content.words <= FLAGS and (outcomes or not topics & {"start", "before"}):
        return ""
    if not (is_timed and "elapsed" in topics):
        if topics & {"installed", "removed"}:
            return "installed" if "installed" in topics else "ended"
        if topics & {"before", "start"}:
            return "last working"
        is_found = topics & {"found", "inspection"} and "suspended" not in outcomes
        if is_found or topics - {"time"} == {"end"}:
            return "found failed"
    if not is_timed:
        return ""
    if outcomes == {"suspended"} or ("censoring" in topics and not outcomes):
        return "suspension time"
    return "failure time" if outcomes == {"failed"} and "censoring" not in topics else "time"
