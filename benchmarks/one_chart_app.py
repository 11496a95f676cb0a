"""The baseline of page.py: one field and one chart, which is read from a file and not computed."""

import json
import sys
from pathlib import Path

import plotly.graph_objects as go
import streamlit as st

st.set_page_config(layout="wide")
factor = float(st.text_input("Factor", "1", key="factor"))
figure = json.loads(Path(sys.argv[1]).read_text())
trace = figure["data"][-1]
trace["x"] = [factor * x for x in trace["x"]]
st.plotly_chart(go.Figure(figure))
