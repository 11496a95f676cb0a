"""JavaScript modules that the browser fetches once. An inline script is sent again at each edit."""

import hashlib
from pathlib import Path

import streamlit as st
from streamlit.components.v1 import declare_component


@st.cache_resource(show_spinner=False)
def served(folder: Path) -> str:
    """A folder's address. It changes with the files, as browsers keep what they fetch."""
    content = b"".join(file.read_bytes() for file in sorted(folder.iterdir()))
    component = declare_component(hashlib.sha256(content).hexdigest()[:12], path=folder)
    return f"component/{component.name}/"
