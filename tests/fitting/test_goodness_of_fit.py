"""The warning that a fit is poor: given for mixed populations, and not for the right family."""

import numpy as np
import pytest

import relcore
from relcore import LifeData
from tests.fitting.test_fit import codes
from tests.fitting.test_late_entry_and_weibull_variants import with_band


def observed(ages, scheme, random):
    if scheme == "inspected":
        starts = ages[ages < 1200] // 100 * 100
        return LifeData([], [1200] * int(np.sum(ages >= 1200)), np.c_[starts, starts + 100])
    entries = random.uniform(-400, 800, ages.size).clip(0) * (scheme == "late entry")
    ages, entries = ages[ages > entries], entries[ages > entries]
    ends = entries + random.uniform(600, 1500, ages.size)
    failed = ages < ends
    return LifeData(
        ages[failed],
        ends[~failed],
        failure_entries=entries[failed],
        suspension_entries=entries[~failed],
    )


@pytest.mark.parametrize("scheme", ["suspended", "late entry", "inspected"])
def test_a_mixture_is_warned_of_and_a_weibull_is_not(scheme):
    random = np.random.default_rng(1)
    ages = 1000 * random.weibull(3, 300)
    assert "poor-fit" not in codes(relcore.fit(observed(ages, scheme, random)))
    ages[::3] /= 10
    fits = relcore.fit(observed(ages, scheme, random))
    assert "poor-fit" in codes(fits)
    assert "poor-fit" in codes(with_band(fits.best.life, 100))


def test_the_warning_compares_the_data_with_the_fit():
    ages = np.r_[np.linspace(10, 100, 30), np.linspace(4000, 6000, 70)]
    (note,) = (n for n in relcore.fit(ages, dist="exponential").notes if n.code == "poor-fit")
    # The 30th of 100 has a median rank of 29.6%, and 1 - exp(-100 / 3516.5) is 2.8%.
    assert "about 30% of units fail by age 100, where the fit gives 2.8%" in note
    assert note.severity == "warning"


def test_a_wrong_known_shape_is_warned_of():
    ages = np.random.default_rng(1).weibull(1, 40)
    assert "poor-fit" in codes(relcore.fit(ages, shape=3))


def test_a_slight_misfit_of_very_many_failures_is_not_warned_of():
    ages = (-np.log((np.arange(2000) + 0.5) / 2000)) ** (1 / 1.03)
    fits = relcore.fit(ages, failure_counts=[1000] * 2000, dist="exponential")
    assert "poor-fit" not in codes(fits)
