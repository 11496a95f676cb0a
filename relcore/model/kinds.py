"""The kinds of model."""

from relcore.model.line import ConsecutiveLine
from relcore.model.network import Network

Model = Network | ConsecutiveLine
