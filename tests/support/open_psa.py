"""Small Open-PSA files, and SCRAM as an independent reader."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")

EITHER = '<or><event name="A"/><event name="B"/></or>'
COOLING = """<opsa-mef><define-fault-tree name="Cooling">
<define-gate name="top"><label>No flow</label>
<or><basic-event name="valve"/><and><gate name="train"/><house-event name="summer"/></and></or>
</define-gate>
<define-component name="Train" role="private">
<define-gate name="train" role="public">
<atleast min="2"><event name="pump"/><event name="spare"/><constant value="false"/></atleast>
</define-gate>
<define-basic-event name="pump">
<exponential><mul><parameter name="rate"/><int value="2"/></mul><system-mission-time/></exponential>
</define-basic-event>
<define-basic-event name="spare"><float value="0.2"/></define-basic-event>
</define-component></define-fault-tree>
<model-data><define-parameter name="rate"><float value="1e-4"/></define-parameter>
<define-house-event name="summer"><constant value="true"/></define-house-event>
<define-basic-event name="valve"><float value="0.01"/></define-basic-event></model-data>
</opsa-mef>"""


def numbers(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def gate(name, formula):
    return f'<define-gate name="{name}">{formula}</define-gate>'


def event(name, expression):
    return f'<define-basic-event name="{name}">{expression}</define-basic-event>'


def file(*definitions):
    body = "".join(definitions)
    return f'<opsa-mef><define-fault-tree name="T">{body}</define-fault-tree></opsa-mef>'


def scram(data, flags, folder):
    """SCRAM's probability of the one top gate, to six digits."""
    (path := folder / "tree.xml").write_bytes(data)
    # The limit on the order shortens the list of cut sets, and leaves the probability exact.
    command = ["scram", "--bdd", "--limit-order", "1", *flags.split(), path]
    ran = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stderr
    (top,) = ElementTree.fromstring(ran.stdout).iter("sum-of-products")
    return float(top.get("probability"))
