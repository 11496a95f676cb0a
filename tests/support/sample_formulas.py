"""The samples' figures from closed forms and quadrature, in the order of the validation page."""

from math import exp, gamma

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
    ]
