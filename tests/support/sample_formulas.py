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


def trip(t):
    sensors = two_of_three(exp(-0.95 * 8e-6 * t)) * exp(-0.05 * 8e-6 * t)
    return sensors * exp(-5e-7 * t) * either(exp(-((t / 60_000) ** 1.5)))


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
        1 - quad(trip, 0, 4380, epsrel=1e-13)[0] / 4380,
        plant(*(exp(-hazard) for hazard in hazards)),
        1 - plant(*(up / (up + down) for up, down in means)),
        cooling(YEAR),
    ]
