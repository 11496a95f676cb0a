"""Changes to a network while it is being drawn: pure functions that do not use Streamlit."""
