"""The assumptions behind the figures. Only those that concern the model are listed."""

from collections.abc import Iterator, Mapping

from dashboard.formatting import digits
from dashboard.report.document import Document
from dashboard.report.system import subsystems_used
from relcore import FaultTree, Network


def add_assumptions(report: Document, designs: Mapping[str, Network], *, repair: bool) -> None:
    """Assumptions that hold for only some of the designs are listed under their names."""
    designs_of: dict[str, list[str]] = {}
    for name, network in designs.items():
        for sentence in _assumptions(network, repair):
            designs_of.setdefault(sentence, []).append(name)
    report.section("Assumptions")
    partial = {
        sentence: names for sentence, names in designs_of.items() if len(names) < len(designs)
    }
    report.bullets(sentence for sentence in designs_of if sentence not in partial)
    for names in dict.fromkeys(map(tuple, partial.values())):
        report.subheading(f"Only in {digits.quoted_names(names)}")
        report.bullets(sentence for sentence in partial if tuple(partial[sentence]) == names)
    if report.remarks:
        report.subheading("Notes on the figures")
        report.bullets(report.remarks)


def _assumptions(network: Network, repair: bool) -> Iterator[str]:
    if isinstance(network, FaultTree):
        yield "A basic event is the failure of a part, which either works or has failed."
    else:
        yield "A part either works or has failed. Wires and junctions never fail."
    yield from _on_flow(network)
    yield from _on_dependence(network, repair)
    yield from _on_modes(network, repair)
    if not network.is_timed:
        yield "Each part has a fixed probability of working, so time plays no role."
    elif repair and network.is_repairable:
        yield from _on_repair(network)
    else:
        yield "Every part starts new, and one that fails is neither repaired nor replaced."
        if network.is_repairable:
            unused = (
                "repair times, planned maintenance" if network.has_maintenance else "repair times"
            )
            yield f"The model's {unused} and proof tests are not used in this report."
    yield "The parts' data are taken as given: no interval here includes their uncertainty."


def _on_flow(network: Network) -> Iterator[str]:
    if not network.demands:
        return
    yield (
        "The demand is constant, and nothing is stored. The system counts as failed whenever the "
        "demand is not met in full, even if most of it gets through."
    )
    yield (
        "The flow takes any routes that the capacities allow, at once and without losses. A source "
        "or a part with no capacity has no limit. Pressures and voltages are not computed."
    )


def _on_dependence(network: Network, repair: bool) -> Iterator[str]:
    parts = network.detailed_parts.values()
    spares = [spare for part in parts for spare in part.spares or ()]
    sheets = [network, *(inner for inner, _ in subsystems_used(network).values())]
    causes = any(sheet.common_cause for sheet in sheets)
    has_betas = any(mode.beta for mode in network.modes.values())
    coupled = (
        spares or causes or has_betas or (repair and (network.crews or network.idle_when_down))
    )
    yield (
        "Parts fail independently, except as stated below."
        if coupled
        else "Parts fail independently: the failure of one makes no other more or less likely."
    )
    if causes:
        detection = (
            " It has their repair time. It is detected at once if the failure of any member is, "
            "and otherwise at the first proof test of any of them."
        )
        yield (
            "A common cause fails its members at the same moment. Its share is taken out of their "
            "stated failures, not added to them."
            + (detection if network.has_proof_tests else " It has their repair time.")
            * repair
        )
    if len(sheets) > 1:
        yield "Each copy of a subsystem has parts of its own, named COPY/PART in the results."
    if any(element.component for sheet in sheets for element in sheet.elements):
        yield "A shared part is drawn in several places, and fails in all of them at once."
    if any((part.count or 1) > 1 for part in parts):
        yield (
            "A part with a count is that many identical units, which fail independently"
            f"{' except for the β of their modes' * has_betas}. "
            "It works while at least the number needed do."
            + " The capacities of its working units add up."
            * bool(network.demands)
        )
    if spares:
        yield "Spares take over in their order, with no delay, when a running unit fails."
        if repair and network.is_repairable:
            yield from _on_repaired_spares(network)
        yield (
            "A waiting spare ages at a rate given by its dormancy, from 0 (cold) to 1 (hot), "
            "and takes over with that age."
            if any(spare.dormancy for spare in spares)
            else "A waiting spare neither ages nor fails."
        )
        yield (
            "A switch works with its stated probability. If it does not, that spare counts as "
            "failed and the next is tried."
            if any(spare.switch < 1 for spare in spares)
            else "Switching to a spare never fails."
        )


def _on_repaired_spares(network: Network) -> Iterator[str]:
    parts = {name: part for name, part in network.detailed_parts.items() if part.spares}
    handing_back = [name for name, part in parts.items() if part.hand_back]
    if handing_back:
        yield (
            f"In {digits.quoted_names(handing_back)}, a repaired unit takes over again from a "
            "spare that comes after it in the order, at once and without fail. That spare then "
            "waits again."
        )
    if len(handing_back) < len(parts):
        yield (
            f"{'Elsewhere, a' if handing_back else 'A'} repaired unit does not take over again "
            "from its spare: it waits until a running unit fails."
        )
    if any(spare.test for part in parts.values() for spare in part.spares or ()):
        yield (
            "If a spare with a test fails while it waits, that stays hidden until its next test, "
            "or until it is called on."
        )


def _on_modes(network: Network, repair: bool) -> Iterator[str]:
    if not (modes := network.modes.values()):
        return
    yield (
        "The failure modes of a unit occur independently"
        f"{', and are repaired independently' * repair}. The unit is down while any of them is."
    )
    if any(mode.beta for mode in modes):
        yield (
            "The share β of a mode's failures strikes all the units of its part at once. That "
            "share is taken out of the mode's stated rate, not added to it."
        )
    if any(mode.effect == "trip" for mode in modes):
        yield "A mode whose effect is a spurious trip does not make the system fail."
        if repair:
            yield (
                "A part trips when as many of its units have tripped as it needs, and the system "
                "trips when that passes every vote on the way to its end. Dangerous failures are "
                "ignored in the spurious trips."
            )


def _on_tests(network: Network) -> Iterator[str]:
    parts = network.detailed_parts.values()
    tested = [(x.test, x.repair or p.repair) for p in parts for x in p.modes or (p,) if x.test]
    is_partial = any(test.is_partial for test, _ in tested)
    subject = "part or mode" if network.modes else "part"
    finds = "the share of the failures that is its coverage" if is_partial else "every failure"
    yield (
        f"The failure of a {subject} with a proof test stays hidden until its next test, which "
        f"finds {finds} and takes no time. A part that passes keeps its age. Any other failure "
        "is detected at once."
    )
    if is_partial:
        yield (
            "The failures that a test misses stay hidden until a full test or an overhaul, which "
            "finds them all. If no interval is stated for that, it is the mission time."
        )
    if not all(repair for _, repair in tested):
        yield "A tested part with no repair time is restored as soon as its failure is found."
    yield (
        "PFDavg counts the time until a failure is found, and the time of its repair, in which the "
        "voting stays as it is. The demands themselves are not taken as tests."
    )


def _on_maintenance(network: Network) -> Iterator[str]:
    maintained = [part for part in network.detailed_parts.values() if part.maintenance]
    if not maintained:
        return
    bases = {part.maintenance.basis for part in maintained if part.maintenance}
    yield "A planned stop makes a unit as good as new, and needs no crew."
    if "age" in bases:
        yield "By age, a unit is stopped when it has run for the interval since it was last new."
    if "calendar" in bases:
        yield (
            "On a calendar, a unit is stopped whatever its state. The stop ends any delay, repair "
            "or hidden failure."
        )
    if any(not (part.repair or part.test or part.modes) for part in maintained):
        yield "A maintained part with no repair time stays failed until its next stop."
    if any(part.spares for part in maintained):
        yield "Spares have no planned stops. A spare takes over for a unit that is stopped."
    yield (
        "Planned downtime is the time in which the stops in progress would alone bring the system "
        "down. It counts in the unavailability and in the outages. All other downtime is "
        "unplanned, such as a failure while a redundant unit is stopped."
    )


def _on_repair(network: Network) -> Iterator[str]:
    yield "Every part starts new and working, and a repair makes it as good as new."
    parts = network.detailed_parts.values()
    if any(unit.test for part in parts for unit in part.modes or (part,)):
        yield from _on_tests(network)
    elif any(spare.test for part in parts for spare in part.spares or ()):
        yield "The failure of a running unit is detected at once."
    else:
        yield "A failure is detected at once."
    if any(part.delay for part in parts):
        yield "A delay comes between finding a failure and its repair. It occupies no crew."
    yield from _on_maintenance(network)
    if network.has_running_costs:
        yield (
            "The running cost is that of each failure and each planned stop of one unit, and of "
            "the system's downtime, planned or not. It is not discounted, and has no purchase cost."
        )
        cost, unit = digits.number(network.downtime_cost, 15), network.time_unit or "unit of time"
        yield f"Downtime costs {cost} per {unit}." if network.downtime_cost else "Downtime is free."
    if network.crews:
        most = "One repair runs" if network.crews == 1 else f"At most {network.crews} repairs run"
        yield f"{most} at a time: first come, first served, and never interrupted."
    else:
        yield "No repair has to wait for a crew."
    idling = "neither age nor fail" if network.idle_when_down else "continue to age and can fail"
    yield f"While the system is down, working parts {idling}."
