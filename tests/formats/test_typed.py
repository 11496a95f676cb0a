"""Typed text and files share one parser."""

import pytest

import relcore
from relcore import Constant, Exponential, Fixed, Lognormal, ModelError, Weibull
from tests.support.files import model_of, read

LIVES = {
    "lambda=1e-4": Exponential(rate=1e-4),
    "exponential: λ=2×10⁻⁴": Exponential(rate=2e-4),
    "rate=50 FIT": Exponential(rate=5e-8),
    "Weibull β=2 η=9000": Weibull(2, 9000),
    "WEIBULL(shape=2; scale=1 year)": Weibull(2, 8760),
    "R=99%": Fixed(0.99),
    "constant:time=2 days": Constant(48),
    "lognormal: mean=24, sd=8": Lognormal(mean=24, sd=8),
    "lognormal median=24 sigma=0.5": Lognormal(median=24, sigma=0.5),
}


@pytest.mark.parametrize(("text", "life"), LIVES.items())
def test_a_form_and_a_file_read_a_life_alike(text, life):
    assert relcore.parse_life(text, "h") == life
    assert model_of(f'from,to,life\ns,t,"{text}"', time_unit="h").parts["s-t"] == life


@pytest.mark.parametrize(
    "text", ["", "perfect", "rate=0", "exponential:rate=1,shape=2", "R=1, R=1", "weibull:shape=2"]
)
def test_typed_text_is_never_partly_used(text):
    with pytest.raises(ModelError):
        relcore.parse_life(text)


def test_a_common_heading_is_a_parameter_only_beside_its_family():
    assert model_of("from,to,dist,Time (min)\ns,t,constant,90", time_unit="h").parts == {
        "s-t": Constant(1.5)
    }
    reading = read("from,to,MTBF,Time,Median\ns,t,100,noon,70")
    assert reading.model.parts == {"s-t": Exponential(mean=100)}


def test_a_question_names_its_option_and_keeps_flags_out_of_its_text():
    error = read("from,to,MTBF\na,b,100").error
    assert (error.code, error.note.severity) == ("which-terminals", "question")
    assert error.note.option == "sources"
    assert "--source" in str(error)
    assert "--" not in error.note.text
