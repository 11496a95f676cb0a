"""Charts and tables for improving a design: importance, cut sets, what-if analyses, comparisons."""
