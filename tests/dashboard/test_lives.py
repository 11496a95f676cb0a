import pytest
from streamlit.testing.v1 import AppTest

from dashboard.editing.draft import lives
from dashboard.editing.draft.typed_numbers import NumberFormat
from relcore import Exponential, Fixed, Gamma, Lognormal, ModelError, Normal, Weibull

EXAMPLES = [
    Fixed(0.999999999999),
    Fixed(unreliability=1e-18),
    Exponential(rate=1 / 3e7),
    Exponential(mean=1e22),
    Weibull(1.5, 900, 50),
    Weibull(K=0.001, M=1000),
    Normal(100, 7),
    Lognormal(-2, 0.1),
    Lognormal(mean=24, sd=8),
    Lognormal(median=24, sigma=0.3),
    Gamma(2, 3),
]


@pytest.mark.parametrize("life", EXAMPLES, ids=repr)
def test_fields_read_back_unrounded(life):
    values = lives.field_values(life, life.form.title)
    typed = {name: NumberFormat().read(NumberFormat().text(v)) for name, v in values.items()}
    assert lives.from_values(life.form.title, typed) == life


def test_every_life_has_a_start_in_every_form():
    for life in set(EXAMPLES) - {Weibull(1.5, 900, 50), Fixed(unreliability=1e-18)}:
        for title, (family, form) in lives.FORMS.items():
            restated = lives.restate(life, title)
            assert isinstance(restated, family)
            assert restated.form.names == form.names


@pytest.mark.parametrize(
    ("life", "form", "expected"),
    [
        (Fixed(0.999999999), "Fixed unreliability", Fixed(unreliability=1e-9)),
        (Exponential(rate=2e-5), "Exponential, MTBF", Exponential(mean=50_000)),
        (Exponential(mean=8000), "Exponential, rate", Exponential(rate=1.25e-4)),
        (Weibull(2, 10), "Weibull, K and M", Weibull(K=0.02, M=1)),
        (Weibull(K=0.02, M=1), "Weibull", Weibull(2, 10)),
    ],
)
def test_another_form_of_the_family_is_the_same_life(life, form, expected):
    assert lives.restate(life, form) == expected


@pytest.mark.parametrize(
    ("life", "form"),
    [(Weibull(2, 9, 1), "Weibull, K and M"), (Fixed(unreliability=1e-18), "Fixed reliability")],
)
def test_a_form_that_would_lose_something_is_refused(life, form):
    with pytest.raises(ModelError, match="cannot"):
        lives.restate(life, form)


def test_fit_is_per_thousand_million_hours():
    assert lives.from_values(lives.FIT, {"rate": 37}) == Exponential(rate=3.7e-8)
    assert lives.field_values(Exponential(rate=3.7e-8), lives.FIT) == {"rate": 37}


@pytest.mark.parametrize(("text", "value"), [("99.9 %", 0.999), ("0,999", 0.999), ("1E−6", 1e-6)])
def test_numbers_as_people_type_them(text, value):
    assert lives.parse_number(text, "R") == value


@pytest.mark.parametrize("text", ["", "nan", "1e999", "1e-999", "1,000", "0.99999999999999999999"])
def test_ambiguous_or_out_of_range_numbers_are_refused(text):
    with pytest.raises(ModelError):
        NumberFormat("probability").read(text)


def form_page():
    import streamlit as st

    from dashboard.views.life_form import life_form
    from relcore import Fixed

    life = st.session_state.get("life", Fixed(0.9))
    life_form(life, key="f", on_change=lambda new: st.session_state.update(life=new))


def test_the_form_keeps_the_last_valid_life_and_follows_changes_from_outside():
    app = AppTest.from_function(form_page, default_timeout=30).run()
    app.selectbox[0].set_value("Fixed unreliability").run()
    assert app.text_input[0].value == "0.1"
    app.text_input[0].set_value("1e-18").run()
    app.text_input[0].set_value("2").run()
    assert app.session_state["life"] == Fixed(unreliability=1e-18)
    assert "between 0 and 1" in app.get("html")[0].proto.body

    app.session_state["life"] = Weibull(K=2, M=1)
    assert [field.value for field in app.run().text_input] == ["2", "1"]
