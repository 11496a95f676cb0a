"""The public analyses, grouped by the question that they answer."""
