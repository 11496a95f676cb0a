"""The kinds of model."""

from relcore.errors import ModelError
from relcore.model.line import ConsecutiveLine
from relcore.model.networks.network import Network
from relcore.wording import quote

Model = Network | ConsecutiveLine


def checked_model(model: object) -> Model:
    if not isinstance(model, Model):
        raise ModelError(
            f"Expected a model, not {quote(model)}. Read a file with relcore.load first."
        )
    return model
