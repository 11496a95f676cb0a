"""Every model through every command that analyses one, as far as the text that it prints."""

import pytest

import relcore
from relcore.cli import main
from tests.matrix.models import MODELS, rows, time_of
from tests.matrix.outcomes import TRIALS, Faults, check_text


def options_of(command):
    return {flag for parameter in command.params for flag in parameter.opts}


# Those that read a model have its import options. test_writers.py has what `convert` does.
COMMANDS = {
    name: command
    for name, command in main.commands.items()
    if {"--format", "--json"} <= options_of(command)
}


@pytest.mark.parametrize("name", rows())
def test_every_command_prints_a_result_or_refuses_with_its_own_code(name, tmp_path, capsys):
    model, faults, file = MODELS[name], Faults(MODELS[name]), tmp_path / "model.json"
    relcore.save(model, file)
    values = {"--time": time_of(model), "--trials": TRIALS, "--seed": 1, "--limit": 50}
    values |= {"--budget": 1e9, "--max-copies": 2}
    for title, command in COMMANDS.items():
        options = [f"{flag}={values[flag]}" for flag in values if flag in options_of(command)]
        options += ["--target=0.02"] if title == "test-interval" else []
        with faults.of(f"relcore {title} {' '.join(options)}"):
            command.main([str(file), *options], standalone_mode=False)
            printed = capsys.readouterr().out
            assert printed.strip()
            check_text(printed)
    faults.report()
