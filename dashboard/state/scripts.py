"""Serves folders of JavaScript modules, which the browser then fetches only once.

Streamlit sends a component's inline script again with each edit. Its `asset_dir` avoids that, but
works only for an installed package, and keeps one address for every version of a file that it
lets browsers cache. After an upgrade, a browser could then run old modules with the new server.
"""

import hashlib
from pathlib import Path

import streamlit as st
from streamlit.components.v1 import declare_component

LOADER = Path(__file__).with_name("loader.js").read_text(encoding="utf-8")
"""The inline script of a component whose data give the address of its "module"."""


@st.cache_resource(show_spinner=False)
def served(folder: Path) -> str:
    """The relative URL of a folder. It changes with the files, because browsers cache them."""
    content = b"".join(file.read_bytes() for file in sorted(folder.iterdir()))
    component = declare_component(hashlib.sha256(content).hexdigest()[:12], path=folder)
    return f"component/{component.name}/"
