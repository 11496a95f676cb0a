"""What the pages ask of relcore, and the threads that run it. No Streamlit."""
