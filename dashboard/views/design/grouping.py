"""The choice of what a row of the importance or a member of a cut set stands for."""

from dashboard.sections.importance import has_modes
from dashboard.widgets.inputs import choice
from relcore import Grouping, Network


def choose_grouping(network: Network) -> Grouping:
    """The buttons appear only if the model has failure modes or subsystems."""
    levels: dict[Grouping, str] = {"part": "By part"}
    if has_modes(network):
        levels = {"part": "By mode", "whole-part": "By part"}
    if network.subsystems:
        levels["subsystem"] = "By subsystem"
    return choice("By", levels, key="importance-by") if len(levels) > 1 else "part"
