"""The draft of a model: how it is stored, read, kept valid and restored by undo."""
