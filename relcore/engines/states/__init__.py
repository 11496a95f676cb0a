"""Park et al.'s enumeration of all states."""
