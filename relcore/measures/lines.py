"""The check of the analyses that take only a consecutive line."""

from relcore.errors import ModelError
from relcore.measures.options import checked_model
from relcore.model.line import ConsecutiveLine


def checked_line(model: object, analysis: str) -> ConsecutiveLine:
    line = checked_model(model)
    if not isinstance(line, ConsecutiveLine):
        raise ModelError(f"{analysis} needs a consecutive line, and this model is a network.")
    return line
