"""Numbers, users' text and tables, written for a page or a file. No Streamlit."""
