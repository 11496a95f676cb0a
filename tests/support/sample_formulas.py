"""The samples' figures from closed forms and quadrature, in the order of the validation page."""

from math import exp, gamma, prod

import numpy as np
from scipy.integrate import quad

YEAR = 8760


def either(r):
    return 1 - (1 - r) ** 2


def two_of_three(r):
    return 3 * r**2 - 2 * r**3


def site(t):
    def ends_after_mains_fail(s):
        return exp(-s / 8000) / 8000 * (1 - 0.98 * exp(-(0.01 * s + t - s) / 2000))

    return (1 - quad(ends_after_mains_fail, 0, t)[0]) * either(exp(-t / 1e5)) * exp(-t / 1e6)


def site_outages():
    """The outages a year of the standby pair, which hands back, in series with the other parts."""
    # The states: 0 both work, 1 the generator has failed, 2 the mains have, 3 both have.
    rates = np.array(
        [
            [0, 0.01 / 2000, 0.98 / 8000, 0.02 / 8000],
            [1 / 24, 0, 0, 1 / 8000],
            [1 / 3, 0, 0, 1 / 2000],
            [0, 1 / 3, 1 / 24, 0],
        ]
    )
    balance = (rates - np.diag(rates.sum(axis=1))).T
    balance[0] = 1
    pair = np.linalg.solve(balance, [1, 0, 0, 0])[3]
    ups, board = (8 / (1e5 + 8)) ** 2, 12 / (1e6 + 12)
    stages = ((pair, 1 / 3 + 1 / 24), (ups, 2 / 8), (board, 1 / 12))
    available = prod(1 - down for down, _ in stages)
    return YEAR * sum(down * restored * available / (1 - down) for down, restored in stages)


def renewal_reward(shape, scale, failed_for, failure_cost, interval, duration, stop_cost):
    """The availability and the cost rate of a unit that is renewed at an age, or at its failure."""
    survives = exp(-((interval / scale) ** shape))
    up = quad(lambda t: exp(-((t / scale) ** shape)), 0, interval)[0]
    cycle = up + (1 - survives) * failed_for + survives * duration
    return up / cycle, ((1 - survives) * failure_cost + survives * stop_cost) / cycle


def station():
    """The unavailability and the cost rate of the compressor station."""
    (filter_, pump_a, pump_b, compressor, valve), costs = zip(
        renewal_reward(3.5, 14_000, 8, 900, 4000, 2, 300),
        renewal_reward(3, 9000, 72 + 24, 6000, 3000, 8, 900),
        renewal_reward(2.2, 12_000, 72 + 24, 6000, 3500, 8, 900),
        renewal_reward(2.5, 20_000, 120 + 60, 25_000, 6000, 24, 4000),
        renewal_reward(1, 60_000, 6, 1200, 8000, 3, 400),
        strict=True,
    )
    down = 1 - filter_ * (1 - (1 - pump_a) * (1 - pump_b)) * compressor * valve
    return down, sum(costs) + 400 * down


def trip(t, *, repaired=False):
    """Until the first test, only the detected failures are repaired, in 8 h on average."""

    def detected(rate):
        if not repaired:
            return exp(-rate * t)
        return 1 - rate / (rate + 1 / 8) * (1 - exp(-(rate + 1 / 8) * t))

    sensor = exp(-0.95 * 6e-8 * t) * detected(0.975 * 4e-7)
    sensors = two_of_three(sensor) * exp(-0.05 * 6e-8 * t) * detected(0.025 * 4e-7)
    valves = either(exp(-0.9 * 9e-7 * t)) * exp(-0.1 * 9e-7 * t)
    return sensors * exp(-2e-8 * t) * detected(1.5e-6) * valves


def plant(strainer, pump, cooler, header):
    return two_of_three(strainer * either(pump) * cooler) * header


def cooling(t):
    flow = either(exp(-0.9 * t / 2e4 - t / 2e5)) * exp(-0.1 * t / 2e4 - t / 4e5)
    return exp(-t / 5e5) * flow * two_of_three(exp(-t / 5e4))


def figures():
    means = ((4e4, 6), (15_000 * gamma(1 + 1 / 1.6), 36), (6e4, 72), (2e6, 48))
    hazards = (YEAR / 4e4, (YEAR / 15_000) ** 1.6, YEAR / 6e4, YEAR / 2e6)
    return [
        site(YEAR),
        trip(YEAR),
        quad(lambda t: 1 - trip(t, repaired=True), 0, 4380, points=[100])[0] / 4380,
        plant(*(exp(-hazard) for hazard in hazards)),
        1 - plant(*(up / (up + down) for up, down in means)),
        cooling(YEAR),
        site_outages(),
        *station(),
    ]
