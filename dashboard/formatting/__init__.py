"""Formatting of numbers, users' text and tables for a page or a file, without Streamlit."""
