"""The work behind the Life data page, with arguments that can key a cache."""

import relcore
from relcore import LifeData, ProbabilityPlot


def plot(data: LifeData, dist: str, confidence: float) -> ProbabilityPlot:
    return relcore.probability_plot(relcore.fit(data, dist=dist, confidence=confidence).best)
