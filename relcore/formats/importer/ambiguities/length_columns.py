"""Check the columns of lengths. A length is used only with a failure rate per unit of length."""

from collections.abc import Sequence

from relcore.formats.importer.columns.layout import Layout
from relcore.formats.questions import read_as, unused
from relcore.formats.text.numerals import is_number, parse_numeral
from relcore.formats.text.units import Unit, parse_unit
from relcore.formats.text.vocabulary import Meaning
from relcore.wording import quote


def resolve(layouts: Sequence[Layout]) -> None:
    if not any(layout.headings("length") for layout in layouts):
        return
    rates = [(layout, h, _units(layout, h)) for layout in layouts for h in layout.headings("rate")]
    is_used = any(unit.per_km for *_, units in rates for unit in units)
    for layout, heading, units in rates:
        for unit in (unit for unit in units if unit.base in ("km", "mile")):
            if heading not in layout.set_by_user:
                _ask_for_time(layout, heading, unit)
    for layout in layouts:
        for heading in layout.headings("length"):
            if not is_used:
                layout.meanings[heading] = Meaning()
            elif not layout.meanings[heading].unit_text and not _has_units(layout, heading):
                choices = [read_as(u, {heading: f"length {u}"}) for u in ("km", "m", "mile")]
                text = f"In what unit is {quote(heading)}?"
                layout.add_ambiguity(heading, text, "unit-unknown", choices, must_ask=True)


def _units(layout: Layout, heading: str) -> list[Unit]:
    """The units of a rate: those in its heading, in its cells and in the columns of units."""
    texts = [
        numeral.unit for numeral in map(parse_numeral, layout.contents[heading].cells) if numeral
    ]
    texts += [word for column in layout.headings("unit") for word in layout.contents[column].words]
    units = (layout.meanings[heading].unit, *(parse_unit(text, "rate") for text in set(texts)))
    return [unit for unit in units if unit]


def _has_units(layout: Layout, heading: str) -> bool:
    words = (word for column in layout.headings("unit") for word in layout.contents[column].words)
    in_column = any(parse_unit(word, "length") for word in words)
    return in_column or not any(map(is_number, layout.contents[heading].cells))


def _ask_for_time(layout: Layout, heading: str, unit: Unit) -> None:
    """A rate per km may be per km travelled (a vehicle), or per km and year (a cable)."""
    choices = [
        read_as(f"and per {time}", {heading: f"rate {unit.text} per {time}"})
        for time in ("year", "hour")
    ]
    choices.append(read_as("for the distance travelled", {heading: f"rate {unit.text}"}))
    text = f"{quote(heading)} is a rate per {unit.base}. Is it also per unit of time?"
    layout.add_ambiguity(heading, text, "unit-unknown", [*choices, unused(heading)], must_ask=True)
