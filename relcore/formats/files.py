"""Open and save models."""

import os
from pathlib import Path
from typing import Any

from relcore.formats import decoding, document, json_text
from relcore.model.kinds import Model


def load(path: str | os.PathLike[str], **options: Any) -> Model:
    """The model in a file."""
    text, _, _ = decoding.decode(decoding.read_bytes(Path(path)), options.get("encoding"))
    return document.from_dict(json_text.parse(text))


def save(model: Model, path: str | os.PathLike[str]) -> None:
    """Write a model to a file."""
    decoding.write_bytes(Path(path), json_text.dumps(document.to_dict(model)).encode())
