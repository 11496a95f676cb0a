"""The frozen values that analyses return."""
