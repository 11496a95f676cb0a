"""The Streamlit app. It shows and edits; all mathematics is in relcore."""
