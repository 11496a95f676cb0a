"""The server's side of js/shared_text.js: what all the tabs of a browser share, such as designs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import streamlit as st

from dashboard.state import browser_storage
from relcore import RelcoreError


class Mergeable(Protocol):
    def saved(self) -> Any:
        """JSON values, or None if there is nothing to save. A change gives a new object."""

    def restore(self, document: Any, earlier: Any = None) -> None:
        """Merge in the browser's copy. `earlier` is the copy that this tab saw before."""


class Shared(NamedTuple):
    """`label` names it in messages, and `version` is that of its saved text."""

    owner: Callable[[], Mergeable]
    label: str
    version: int


@dataclass
class SharedText:
    """One session's exchange of one text. A copy that cannot be read is not written over."""

    shared: Shared
    acknowledged: int = 0
    delivered: int = 0
    """The revision that the browser has. A text can be long, so it is not sent with every run."""
    _revision: int = 0
    _document: object = None
    _text: str | None = None
    _unreadable: str | None = None
    _cause: str = ""

    @property
    def is_changed(self) -> bool:
        return self.shared.owner().saved() is not self._document

    @property
    def is_too_large(self) -> bool:
        return len(self._text or "") > browser_storage.MOST_CHARACTERS

    def message(self) -> dict[str, Any]:
        """What the browser needs to know in this run."""
        if self.is_changed:
            self._document, self._revision = self.shared.owner().saved(), self._revision + 1
            self._text = browser_storage.encode(self._document, self.shared.version)
        is_withheld = self.is_too_large or self._unreadable is not None
        return {
            "acknowledged": self.acknowledged,
            "revision": self._revision,
            "withheld": is_withheld,
            "text": None if is_withheld or self.delivered == self._revision else self._text,
        }

    def receive(self, offer: Mapping[str, Any]) -> None:
        """Merge the stored "text", and an "unsaved" one that the browser refused to store."""
        if offer["number"] <= self.acknowledged:
            return
        earlier = None if self._unreadable is not None else offer["earlier"]
        self.acknowledged, self.delivered, self._unreadable = offer["number"], 0, None
        try:
            for text, before in ((offer.get("unsaved"), None), (offer["text"], earlier)):
                if text is not None:
                    self.shared.owner().restore(self._decode(text), before and self._decode(before))
        except RelcoreError as error:
            self._unreadable, self._cause = offer["text"], str(error)

    def _decode(self, text: str) -> Any:
        return browser_storage.decode(text, self.shared.version)

    def show_unreadable(self, key: str) -> None:
        """Offer to download or replace a stored copy that cannot be read, if there is one."""

        def discard() -> None:
            self._unreadable, self.delivered = None, 0

        if self._unreadable is None:
            return
        st.warning(
            f"The {self.shared.label} saved in this browser cannot be read. That copy is left as "
            "it is, and new work is not kept over a reload until you let it be replaced."
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(self._cause)
            copy = self._unreadable.encode(errors="replace")
            st.download_button(
                "Download the saved copy", copy, "saved-copy.json", key=f"{key}-copy"
            )
            st.button("Replace it with new work", on_click=discard, key=f"{key}-discard")
