"""Giving a fit to the parts of each kind of model."""

import numpy as np
import pytest

import relcore
from dashboard.charts import life_fit
from dashboard.editing.draft import drafts
from dashboard.editing.parts import fitted_lives
from dashboard.state import samples
from relcore import LifeData, Lognormal, ModelError

LIFE = Lognormal(3, 0.5, data=LifeData([12, 33]))
STATION = samples.load("pumping-station")


@pytest.mark.parametrize(
    "model",
    [STATION, relcore.to_fault_tree(STATION), samples.load("three-trains")],
    ids=["network", "fault tree", "subsystems"],
)
def test_every_part_can_be_given_a_life_and_a_repair(model):
    draft = drafts.from_model(model)
    places = fitted_lives.part_locations(draft).values()
    for as_repair in (False, True):
        draft = fitted_lives.assign(draft, places, LIFE, as_repair=as_repair)
    given = drafts.to_network(draft)
    assert given.parts.keys() == model.parts.keys()
    assert {(given.part(name).life, given.part(name).repair) for name in given.parts} == {
        (LIFE, LIFE)
    }


@pytest.mark.slow
def test_each_probability_plot_shows_its_points_and_a_straight_fit():
    data = LifeData(
        [3], [10, 20], [(0, 10), (0, 20)], suspension_counts=[7, 6], interval_counts=[3, 4]
    )
    for fit in relcore.fit(data).fits:
        chart = life_fit.probability_chart(relcore.probability_plot(fit), fit, "fan", "h")
        band, line, failures, _ = chart.data
        along = np.log10 if chart.layout.xaxis.type == "log" else np.array
        assert np.corrcoef(along(line.x), line.y)[0, 1] == pytest.approx(1)
        assert np.isfinite(band.x).all()
        for axis, places in (
            (chart.layout.xaxis, along(failures.x)),
            (chart.layout.yaxis, failures.y),
        ):
            assert axis.range[0] < min(places) <= max(places) < axis.range[1]


def test_units_are_converted_or_refused():
    assert [fitted_lives.time_factor(unit, "h") for unit in ("day", "h", "")] == [24, 1, 1]
    with pytest.raises(ModelError, match="do not convert"):
        fitted_lives.time_factor("km", "h")
