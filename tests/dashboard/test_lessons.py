"""What the lessons say and draw: many trials, Markov states, lists that are cut, and labels."""

import html
import json
import re
from itertools import combinations
from statistics import fmean

import pytest
from streamlit.testing.v1 import AppTest

import relcore
from dashboard.canvas.scene import scene
from dashboard.charts.lessons.state_diagram import state_diagram
from dashboard.editing.draft import drafts
from dashboard.state import samples
from dashboard.views.steps import reduction
from dashboard.widgets import jobs
from relcore import Exponential, Fixed, Link, Network, Weibull
from tests.support.app_test import accept_any_component
from tests.support.networks import from_pairs

LONG_NUMBER = re.compile(r"[1-9](?:[.,]?\d){11}")


def page(network, tab, time):
    from dashboard.views import steps
    from dashboard.views.steps import walkthrough

    (steps._TABS | steps._WITH_REPAIR)[tab](walkthrough.Lesson(network, network, time))


class Visit:
    def __init__(self, network, tab, time=0.0):
        self.app = AppTest.from_function(page, args=(network, tab, time), default_timeout=180)
        accept_any_component(self.app)
        self.app.run()

    def press(self, *labels):
        for label in labels:
            next(button for button in self.app.button if button.label == label).click().run()
            assert not self.app.exception
        return self.text

    @property
    def text(self):
        markup = " ".join(element.proto.body for element in self.app.get("html"))
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())

    def component(self, having):
        contents = (json.loads(c.proto.json) for c in self.app.get("bidi_component"))
        return next(content for content in contents if having in content)

    def curve(self, name):
        traces = json.loads(self.component("figure")["figure"])["data"]
        (line,) = (t for t in traces if t["name"] == name and t["mode"] == "lines")
        return dict(zip(line["x"], line["y"], strict=True))


@pytest.fixture
def visit(set_limit):
    set_limit(jobs.PATIENCE_SECONDS, 180)
    return Visit


@pytest.mark.slow
def test_lees_trial_is_the_first_of_the_many(visit):
    network = samples.load("lee-series")
    lives = [relcore.life_trial(network, seed=1, trial=n).system_life for n in range(100)]
    lesson = visit(network, "Monte Carlo trial", 2000.0)
    assert "The system's life is" in lesson.press("Last")
    text = lesson.press("Next")
    assert f"in {sum(life > 2000 for life in lives[:10])} of 10 trials" in text
    assert "The trial that was shown is the first" in text
    table = lesson.component("rows")
    assert [row[1] for row in table["rows"]] == [relcore.format_number(x, 4) for x in lives[:10]]
    assert table["marked"] == 0
    assert f"in {sum(life > 2000 for life in lives)} of 100 trials" in lesson.press("Next")
    assert max(lesson.curve("monte-carlo")) == 100
    assert "exactly 0.548812" in lesson.press("Next")  # exp(-3e-4 × 2000)
    assert lesson.curve("monte-carlo")[10_000] == pytest.approx(0.548812, abs=0.02)

    next(field for field in lesson.app.text_input if field.label == "Seed").set_value("2").run()
    assert "of 10,000 trials" in lesson.text
    assert "The system's life is" in lesson.press("Back", "Back", "Back")


@pytest.mark.slow
def test_juns_estimate_is_the_mean_of_h_beside_crude_simulation(visit):
    network = samples.load("jun-bridge").with_unreliability(0.2)
    totals = [relcore.hazard_trial(network, seed=1, trial=n).total for n in range(10)]
    lesson = visit(network, "Hazard trial")
    lesson.press("Last", "Next")
    assert lesson.curve("hazard")[10] == pytest.approx(fmean(totals), rel=1e-12)
    assert "exactly 0.08864" in lesson.press("Last")
    widths = {}
    for trials, method, _, interval in lesson.component("rows")["rows"]:
        low, high = map(float, interval.split(" to "))
        widths[trials, method] = high - low
    assert widths["10,000", "Hazard"] < widths["100", "Hazard"] < widths["100", "Crude"]
    assert lesson.curve("crude simulation")[10_000] == pytest.approx(0.08864, abs=0.012)


@pytest.mark.slow
def test_the_lesson_says_when_the_engine_does_not_average_h(visit):
    lesson = visit(samples.load("jun-bridge").with_unreliability(0.9), "Hazard trial")
    text = lesson.press("Last", "Next")
    assert "and not from H" in text
    assert "mean of H." not in text


@pytest.mark.slow
def test_the_markov_lesson_goes_from_the_balance_to_the_availability(visit):
    lesson = visit(samples.load("one-crew"), "Markov states")
    assert "up in 2 of its 5 states" in lesson.text
    assert "(0.002 + 2e-4) P₀ = 0.05 P₁ + 0.1 P₂" in lesson.press("Next")
    assert lesson.component("rows")["marked"] == 0
    assert "A = P₀ + P₁ = 0.997089" in lesson.press("Last")
    refused = visit(samples.load("pumping-station"), "Markov states")
    assert re.search("one repair crew.*not exponential.*Generator", refused.app.info[0].value)


def repaired(count, name="P"):
    repair = Exponential(rate=10)
    links = [
        Link("s", "t", Exponential(n + 1), id=f"{name}{n}", repair=repair) for n in range(count)
    ]
    return Network(links=links, sources=["s"], sinks=["t"])


def drawn(network, **options):
    """The boxes and the rates of a state diagram, and its caption."""
    chart = state_diagram(network, relcore.markov_diagram(network), **options)
    caption, *labels = chart.layout.annotations
    return [a for a in labels if a.name], [a for a in labels if not a.name], caption.text


def test_a_small_diagram_has_every_name_and_rate_and_keeps_names_as_text():
    boxes, rates, _ = drawn(repaired(2, "<i>"))
    assert sorted(float(rate.text) for rate in rates) == [1, 1, 2, 2, 10, 10, 10, 10]
    assert boxes[1].text == "<b>1</b><br>&lt;i&gt;0 down"
    for one, other in combinations(rates, 2):
        assert abs(one.x - other.x) > 40 or abs(one.y - other.y) > 18


def test_a_larger_diagram_shows_the_rates_of_one_state_at_a_time():
    boxes, rates, _ = drawn(repaired(4))
    assert (len(boxes), len(rates)) == (16, 0)
    boxes, rates, caption = drawn(repaired(4), focus=5)
    assert (len(boxes), len(rates)) == (5, 8)
    assert "only 5 of the 16 states are drawn" in caption
    assert "only 9 of the 256 states are drawn" in drawn(repaired(8))[2]


def texts_of(network, *keys):
    draft = drafts.from_model(network)
    shown = scene(draft, drafts.positions(draft))
    return [item.get(key, "") for item in (*shown["nodes"], *shown["links"]) for key in keys]


@pytest.mark.parametrize(
    ("life", "caption"),
    [
        (Exponential(rate=1 / 3000), "λ=3.33333e-4"),
        (Weibull(2**0.5, 1e4 / 3), "β=1.41421 η=3333.33"),
        (Fixed(1 - 1e-7 / 3), "R=0.9999999667"),
        (Fixed(0.99999995), "R=0.99999995"),
    ],
)
def test_a_label_rounds_a_computed_number_but_not_a_typed_one(life, caption):
    assert caption in texts_of(from_pairs(["st"], life), "caption")


@pytest.mark.parametrize("name", ["standby-generator", "three-trains"])
def test_no_step_of_a_reduction_shows_a_long_number(name):
    model = samples.load(name)
    steps = relcore.reduction_steps(model)
    for after in range(len(steps.steps) + 1):
        texts = texts_of(reduction.drawable(model, steps, after), "caption", "detail")
        assert [text for text in texts if LONG_NUMBER.search(text)] == []
