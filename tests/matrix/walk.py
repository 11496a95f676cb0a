"""A walk through all that a page offers, which checks the page after each step."""

from dataclasses import dataclass
from typing import NamedTuple

import relcore
from tests.matrix.controls import Control
from tests.matrix.outcomes import check_text
from tests.matrix.visit import watching


@dataclass(frozen=True)
class Step:
    control: Control
    value: object

    @property
    def _identity(self):
        """One number or text typed into a field stands for all."""
        return self.control.name, None if self.control.is_typed else self.value

    def __eq__(self, other):
        return self._identity == other._identity

    def __hash__(self):
        return hash(self._identity)

    def __str__(self):
        return f"{self.control.label or self.control.kind} = {self.value}"


class _Taken(NamedTuple):
    step: Step
    models_before: tuple
    is_edit: bool


class Walk:
    """Tries each value of each control once, and then the controls that this reveals.

    Each is tried with the others as they were at first. `wanted(control)` picks the controls.
    `tried` is shared between walks, so that a toolbar is tried on only one page.
    """

    def __init__(self, title, new_visit, faults, wanted, tried):
        self._title, self._new_visit, self._faults = title, new_visit, faults
        self._wanted, self._tried = wanted, tried

    def run(self):
        with watching() as self._errors:
            self._start_again(())
            self._explore(())

    def _explore(self, path):
        controls = list(filter(self._wanted, self._visit.controls.values()))
        steps = [Step(control, value) for control in controls for value in control.others]
        steps = [step for step in steps if step not in self._tried]
        self._tried.update(steps)
        self._tried.update(Step(control, control.present) for control in controls)
        # Not all that a button does can be taken back, so buttons come last.
        for step in sorted(steps, key=lambda step: step.control.kind == "button"):
            self._go_back_and_take(path, step)
            # Another model or page has a walk of its own.
            before, now = self._taken[-1].models_before[0], self._visit.models[0]
            if self._visit.is_on_its_page and before.model_number == now.model_number:
                self._explore((*path, step))

    def _go_back_and_take(self, path, step):
        """To save reruns, what was changed since `path` is put back in the rerun of `step`."""
        self._taken, undone = self._taken[: len(path)], self._taken[len(path) :]
        if undone:
            self._visit.models = undone[0].models_before
        controls = (taken.step.control for taken in undone if not taken.is_edit)
        messages = [c.message(c.present) for c in controls if c.name != step.control.name]
        if step.control.name not in self._visit.controls or any(t.is_edit for t in undone):
            self._visit.send(*messages)
            messages = []
        if step.control.name not in self._visit.controls or not self._visit.is_on_its_page:
            self._start_again(path)
            messages = []
        self._take(step, *messages)

    def _start_again(self, path):
        self._visit, self._taken = self._new_visit(), []
        self._visit.send()
        self._check()
        for step in path:
            self._take(step)

    def _take(self, step, *other_messages):
        before, control = self._visit.models, self._visit.controls[step.control.name]
        self._visit.send(*other_messages, control.message(step.value))
        self._taken.append(_Taken(step, before, self._visit.models != before))
        self._check()

    def _check(self):
        steps = [taken.step for taken in self._taken]
        cell = " > ".join([self._title, *map(str, steps)])
        for shown in self._visit.app.exception:
            self._faults.add(cell, "\n  ".join([shown.message, *shown.stack_trace[-3:]]))
        with self._faults.of(cell):
            check_text("\n".join(self._visit.texts()))
        # What was typed may be wrong for the model, and its refusal is then the right answer.
        has_typed = any(step.control.is_typed for step in steps)
        for error in self._errors:
            if not (has_typed and isinstance(error, str | relcore.ModelError)):
                self._faults.add_error(cell, error)
        self._errors.clear()
