"""Counts and costs as they are typed, and times and rates as they are shown."""

import random

import pytest
from click.testing import CliRunner

import relcore
from relcore import ModelError, format_value, parse_number
from relcore.cli import main


@pytest.mark.parametrize(
    ("text", "quantity", "value"),
    [
        ("15,000", "count", 15_000),
        ("1 000 000", "count", 1e6),
        ("1e6", "count", 1e6),
        ("10k", "count", 10_000),
        ("15,000", "cost", 15_000),
        ("€ 1.250,50", "cost", 1250.5),
        ("250k USD", "cost", 250_000),
        ("250k", "time", 250_000),
    ],
)
def test_large_numbers_as_people_type_them(text, quantity, value):
    assert parse_number(text, quantity) == value


@pytest.mark.parametrize("text", ["2.5", "-1", "1.000", "50%", "2 years", "1e20"])
def test_a_count_is_whole_and_unambiguous(text):
    with pytest.raises(ModelError):
        parse_number(text, "count")


@pytest.mark.parametrize(
    ("value", "quantity", "unit", "text"),
    [
        (48 / 8760, "time", "year", "48 h"),
        (90 / 365, "time", "years", "90 days"),
        (730 / 7, "time", "week", "2 years"),
        (1 / 6, "time", "h", "10 min"),
        (0.25, "time", "year", "0.25"),
        (1e4 / 3, "time", "h", "3333.3333333333335"),
        (1 / 6, "time", "cycle", "0.16666666666666666"),
        (1 / 6, "time", "", "0.16666666666666666"),
        (0.1 / 8760, "rate", "h", "0.1/year"),
        (0.1 + 0.2, "probability", "h", "0.30000000000000004"),
    ],
)
def test_a_value_is_shown_in_the_unit_in_which_it_is_short(value, quantity, unit, text):
    assert format_value(value, quantity, unit) == text


def test_whatever_is_shown_reads_back():
    generator, units = random.Random(1), ("s", "min", "h", "day", "week", "month", "year")
    for _ in range(500):
        number = round(10 ** generator.uniform(-1, 4), generator.choice((1, 3, 12)))
        typed_in, unit = generator.choices(units, k=2)
        for quantity, text in (("time", f"{number} {typed_in}"), ("rate", f"{number}/{typed_in}")):
            value = parse_number(text, quantity, unit)
            shown = format_value(value, quantity, unit)
            assert parse_number(shown, quantity, unit) == pytest.approx(value, rel=2e-14, abs=0)


@pytest.mark.parametrize("command", ["analyze", "importance", "states"])
def test_the_commands_show_a_mission_of_hours_in_hours(command, tmp_path):
    link = relcore.Link("s", "t", relcore.Exponential(0.1))
    model = relcore.Network(
        links=[link], sources=["s"], sinks=["t"], time_unit="year", mission_time=48 / 8760
    )
    relcore.save(model, path := tmp_path / "model.json")
    printed = CliRunner().invoke(main, [command, str(path)]).output
    assert "48 h" in printed
    assert "0.00547" not in printed
