"""The fields of the reports' title blocks, which are remembered for each model by its name."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from relcore import ModelError

_FIELDS = {"title", "author", "project", "revision", "date"}
_MOST_MODELS = 100


class TitleBlocks:
    def __init__(self) -> None:
        self.by_model: dict[str, dict[str, str]] = {}
        """Those that were changed last are at the end."""

    def change(self, model_name: str, fields: Mapping[str, str]) -> None:
        others = [item for item in self.by_model.items() if item[0] != model_name]
        self.by_model = dict([*others, (model_name, dict(fields))][-_MOST_MODELS:])

    def saved(self) -> Any:
        return self.by_model or None

    def restore(self, document: Any, earlier: Any = None) -> None:
        """Each tab saves at every change, so the browser's copy is the newer one."""
        if not isinstance(document, dict) or not all(
            isinstance(fields, dict)
            and fields.keys() <= _FIELDS
            and all(isinstance(text, str) for text in fields.values())
            for fields in document.values()
        ):
            raise ModelError("It does not hold title blocks.")
        own = {name: fields for name, fields in self.by_model.items() if name not in document}
        self.by_model = own | document


def current() -> TitleBlocks:
    return st.session_state.setdefault("title-blocks", TitleBlocks())
