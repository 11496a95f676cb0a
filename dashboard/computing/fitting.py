"""The computation of the Life data page, with hashable arguments so that it can be cached."""

import relcore
from relcore import LifeData, ProbabilityPlot


def plot(data: LifeData, dist: str, confidence: float) -> ProbabilityPlot:
    return relcore.probability_plot(relcore.fit(data, dist=dist, confidence=confidence).best)
