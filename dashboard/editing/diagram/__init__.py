"""Changes to the structure and layout of a network or a fault tree."""
