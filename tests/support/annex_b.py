"""The simplified formulas of IEC 61508-6:2010 Annex B, and the same architectures as models."""

from typing import NamedTuple

from relcore import Exponential, Link, Mode, Network, ProofTest

INTERVAL, MTTR, OVERHAUL = 8760, 8, 87_600


class Channel(NamedTuple):
    """The dangerous rate, its diagnostic coverage, β, and the proof test's coverage. βD is β/2."""

    rate: float
    diagnosed: float
    beta: float
    coverage: float = 1.0

    @property
    def rates(self):
        return self.rate * (1 - self.diagnosed), self.rate * self.diagnosed


CHANNELS = {
    "Diagnosed": Channel(2.5e-6, 0.9, 0.02),
    "Often failing": Channel(2.5e-5, 0, 0.1),
    "Imperfect test": Channel(5e-6, 0, 0.1, 0.9),
}


def formulas(channel, voting):
    """PFDavg and PFH."""
    (du, dd), beta, c = channel.rates, channel.beta, channel.coverage

    def hidden_time(divisor):
        return (c * INTERVAL + (1 - c) * OVERHAUL) / divisor + MTTR

    ce, ge, g2e = ((du * hidden_time(n) + dd * MTTR) / channel.rate for n in (2, 3, 4))
    own = (1 - beta / 2) * dd + (1 - beta) * du
    pfd_common, pfh_common = beta / 2 * dd * MTTR + beta * du * hidden_time(2), beta * du
    pair = own**2 * ce * ge, own * (1 - beta) * du * ce
    return {
        "1oo1": (channel.rate * ce, du),
        "2oo2": (2 * channel.rate * ce, 2 * du),
        "1oo2": (2 * pair[0] + pfd_common, 2 * pair[1] + pfh_common),
        "2oo3": (6 * pair[0] + pfd_common, 6 * pair[1] + pfh_common),
        "1oo3": (6 * pair[0] * own * g2e + pfd_common, 6 * pair[1] * own * ge + pfh_common),
    }[voting]


def model(channel, voting):
    (du, dd), (needed, count) = channel.rates, map(int, voting.split("oo"))
    test = ProofTest(INTERVAL, coverage=channel.coverage, full_interval=OVERHAUL)
    modes = [Mode("DU", Exponential(du), test=test, beta=channel.beta)]
    modes += [Mode("DD", Exponential(dd), beta=channel.beta / 2)] if dd else []
    fields = {"modes": modes, "repair": Exponential(mean=MTTR), "count": count, "needed": needed}
    link = Link("s", "t", directed=True, **fields)
    return Network(links=[link], sources=["s"], sinks=["t"], time_unit="h")
