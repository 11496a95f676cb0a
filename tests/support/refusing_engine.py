"""A stand-in for the exact engine, for which every model is too large."""

from dataclasses import replace

from relcore import LimitError
from relcore.engines.registry import METHODS


def fits(model, request):
    return False


def solve(model, request):
    raise LimitError("Too large.")


def replace_the_exact_engine(set_limit):
    """Register this module as the exact engine for networks, until the end of the test."""
    methods = [
        replace(method, modules={"network": __name__}) if method.name == "exact" else method
        for method in METHODS.get()
    ]
    set_limit(METHODS, tuple(methods))
