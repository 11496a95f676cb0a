"""The pages' calls of relcore, and the threads that run them. Nothing here uses Streamlit."""
