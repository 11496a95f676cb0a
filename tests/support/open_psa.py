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


def group(model, members, distribution, factors, first_level=1):
    listed = "".join(f'<basic-event name="{name}"/>' for name in members)
    levels = enumerate(factors, first_level)
    stated = "".join(f'<factor level="{k}">{numbers(value)}</factor>' for k, value in levels)
    return (
        f'<define-CCF-group name="{"".join(members)}" model="{model}"><members>{listed}</members>'
        f"<distribution>{distribution}</distribution><factors>{stated}</factors></define-CCF-group>"
    )


def file(*definitions):
    body = "".join(definitions)
    return f'<opsa-mef><define-fault-tree name="T">{body}</define-fault-tree></opsa-mef>'


PLANT = f"""<opsa-mef><define-initiating-event name="leak" event-tree="response"/>
<define-rule name="r">
<set-house-event name="H"><constant value="true"/></set-house-event></define-rule>
<define-alignment name="year"><define-phase name="p" time-fraction="1"/></define-alignment>
<define-fault-tree name="T"><define-gate name="top" role="private"><cardinality min="1" max="2">
<event name="A"/><event name="D"/><event name="S"/><event name="U"/>
<event name="H"/><event name="P"/>
</cardinality></define-gate></define-fault-tree>
{group("phi-factor", "ABC", numbers(0.1), [0.9, 0.1])}{group("MGL", "DEF", numbers(0.2), [0.1], 2)}
<model-data><define-house-event name="H"/><define-basic-event name="U"/>
<define-basic-event name="S"><switch><case><bool value="false"/>{numbers(0.1)}</case>
<histogram>{numbers(0)}<bin>{numbers(3, 0.2)}</bin></histogram></switch></define-basic-event>
{event("P", f"<periodic-test>{numbers(1e-5, 720, 0, 1440)}</periodic-test>")}
</model-data></opsa-mef>"""


def scram(data, flags, folder):
    """SCRAM's probability of the one top gate, to six digits."""
    (path := folder / "tree.xml").write_bytes(data)
    # The limit on the order shortens the list of cut sets, and leaves the probability exact.
    command = ["scram", "--bdd", "--limit-order", "1", *flags.split(), path]
    ran = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stderr
    (top,) = ElementTree.fromstring(ran.stdout).iter("sum-of-products")
    return float(top.get("probability"))
