"""The charts of the Step by step page."""
