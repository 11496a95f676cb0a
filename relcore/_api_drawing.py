from relcore.structure.layout import layout

__all__ = ["layout"]
