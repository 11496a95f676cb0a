"""The kinds of model."""

from relcore.model.line import ConsecutiveLine
from relcore.model.networks.network import Network

Model = Network | ConsecutiveLine
