"""A slow simulation of links in plain Python, written from the manual alone, to check the real one.

It takes exponential, Weibull and constant times. Each unit has named timers, and the loop looks at
all of them for the next event.
"""

import math
import random
from collections import Counter
from dataclasses import replace

from relcore import Constant, Exponential, Link, Maintenance, Network, ProofTest, Spare, Weibull


def maintained_model(seed):
    """A in series with B and C in parallel, with every feature. No two schedules meet."""
    chooser = random.Random(seed)

    def one_of(*choices):
        return chooser.choice(choices)

    def time(mean):
        return one_of(Exponential(mean=mean), Weibull(2.5, mean))

    def link(name, ends):
        interval, duration = chooser.uniform(40, 130), one_of(0, chooser.uniform(3, 15), 9.1)
        calendar = Maintenance(interval, duration=duration, cost=3, basis="calendar")
        by_age = replace(calendar, basis="age")
        staggered = replace(calendar, first=interval / 3, stagger=True)
        repair = one_of(time(25), time(12), Constant(8.3), None)
        spare = Spare(
            one_of(None, time(60)),
            switch=one_of(1, 0.8),
            dormancy=one_of(0, 0.6),
            test=one_of(None, ProofTest(chooser.uniform(30, 90))) if repair else None,
        )
        count, spares = one_of(1, 1, 2), one_of(None, [spare], [spare, Spare(switch=0.9)])
        return Link(
            *ends,
            time(one_of(70, 200)),
            id=name,
            repair=repair,
            delay=one_of(None, time(10), Constant(6.7)) if repair else None,
            test=one_of(None, None, ProofTest(chooser.uniform(30, 90))),
            maintenance=one_of(None, by_age, by_age, staggered, staggered if spares else calendar),
            count=count,
            needed=one_of(1, count),
            spares=spares,
            hand_back=one_of(False, True),
            failure_cost=7,
        )

    return Network(
        links=[link("A", "sm"), link("B", "mt"), link("C", "mt")],
        sources=["s"],
        sinks=["t"],
        crews=one_of(None, 1, 1, 2),
        idle_when_down=one_of(False, False, True),
        downtime_cost=0.5,
    )


def draw(time, chooser):
    if isinstance(time, Constant):
        return time.mean_time
    if isinstance(time, Exponential):
        return chooser.expovariate(1 / time.mean_time)
    return chooser.weibullvariate(time.scale, time.shape)


def next_time(first, interval, now):
    return first + interval * max(math.floor((now - first) / interval) + 1, 0)


class Unit:
    def __init__(self, link, place):
        self.link, count, spares = link, link.count or 1, link.spares or [Spare()]
        is_own = place < count
        self.as_spare = spares[0 if is_own else place - count]
        self.life = link.life if is_own else self.as_spare.life or link.life
        self.repair = link.repair if is_own else self.as_spare.repair or link.repair
        self.plan = link.maintenance if is_own else None
        self.state, self.timers = "running" if is_own else "standby", {}
        if self.plan and self.plan.basis == "calendar":
            turn = place * self.plan.interval / count if self.plan.stagger else 0
            self.timers["calendar"] = self.plan.start + turn

    def renew(self, chooser):
        self.life_left = draw(self.life, chooser)
        self.run_left = self.plan.interval if self.plan and self.plan.basis == "age" else math.inf

    def pace(self):
        return {"running": 1, "standby": self.as_spare.dormancy}.get(self.state, 0)


class History:
    """`works(down)` says whether the system is up when the links with these ids are down."""

    def __init__(self, network, works, seed):
        self.network, self.works, self.chooser = network, works, random.Random(seed)
        self.units = {
            link.id: [Unit(link, n) for n in range((link.count or 1) + len(link.spares or ()))]
            for link in network.links
        }
        self.all = [unit for units in self.units.values() for unit in units]
        for unit in self.all:
            unit.renew(self.chooser)
        self.now, self.queue, self.totals = 0.0, [], Counter()

    def is_down(self, counts):
        lacking = (name for name, units in self.units.items() if self.lacks(units, counts))
        return not self.works(set(lacking))

    @staticmethod
    def lacks(units, counts):
        return sum(map(counts, units)) < units[0].link.units_needed

    def run(self, end):
        down = False
        while True:
            ages = not (down and self.network.idle_when_down)
            wait, name, unit = min(self.events(ages), key=lambda event: event[0])
            step = min(wait, end - self.now)
            if down:
                self.totals["downtime"] += step
                self.totals["planned"] += step * self.is_down(lambda u: u.state != "stopped")
            for other in self.all if ages else ():
                other.life_left -= step * other.pace()
                other.run_left -= step * (other.state == "running")
            if wait > step:
                self.totals["cost"] += self.totals["downtime"] * (self.network.downtime_cost or 0)
                return self.totals
            self.now = unit.timers.get(name, self.now + step)
            self.carry_out(name, unit)
            self.assign_crews()
            was_down, down = down, self.is_down(lambda u: u.state == "running")
            self.totals["outages"] += down and not was_down

    def events(self, ages):
        yield math.inf, "", None
        for unit in self.all:
            yield from ((time - self.now, name, unit) for name, time in unit.timers.items())
            if unit.pace() and ages:
                yield unit.life_left / unit.pace(), "fails", unit
            if unit.state == "running" and (ages or unit.run_left < 1e-9):
                yield unit.run_left, "age", unit

    def carry_out(self, name, unit):
        if name == "fails":
            self.fail(unit, unit.as_spare.test if unit.state == "standby" else None)
        elif name in ("age", "calendar", "due"):
            self.stop(unit, name)
        elif unit.state in ("hidden", "latent"):
            self.find(unit)
        elif unit.state == "delay":
            self.enter(unit, "queue")
            self.queue.append(unit)
        else:
            self.restore(unit)
        self.call_spares(self.units[unit.link.id])

    def enter(self, unit, state, until=math.inf):
        unit.state = state
        unit.timers = {"phase": until, "calendar": unit.timers.get("calendar", math.inf)}

    def fail(self, unit, standby_test):
        self.totals["cost"] += unit.link.failure_cost or 0
        tests = [test for test in (unit.link.test, standby_test) if test]
        if unit.repair and not tests:
            return self.find(unit)
        found = min((next_time(x.start, x.interval, self.now) for x in tests), default=math.inf)
        self.enter(unit, "latent" if standby_test else "hidden", found)
        if not standby_test:
            unit.timers["due"] = self.now + unit.run_left
        return None

    def find(self, unit):
        if not unit.repair:
            return self.restore(unit)
        delay = draw(unit.link.delay, self.chooser) if unit.link.delay else 0
        return self.enter(unit, "delay", self.now + delay)

    def stop(self, unit, name):
        self.totals["cost"] += unit.plan.cost
        self.queue = [other for other in self.queue if other is not unit]
        self.enter(unit, "stopped", self.now + unit.plan.duration)
        if name == "calendar":
            unit.timers[name] += unit.plan.interval
        if not unit.plan.duration:
            self.restore(unit)

    def restore(self, unit):
        units = self.units[unit.link.id]
        self.enter(unit, "standby")
        unit.renew(self.chooser)
        running = [other for other in units if other.state == "running"]
        if len(running) < (unit.link.count or 1):
            unit.state = "running"
        elif unit.link.hand_back and units.index(running[-1]) > units.index(unit):
            unit.state, running[-1].state = "running", "standby"

    def call_spares(self, units):
        for unit in units:
            if sum(other.state == "running" for other in units) == (unit.link.count or 1):
                return
            if unit.state == "latent":
                self.find(unit)
            elif unit.state == "standby" and self.chooser.random() < unit.as_spare.switch:
                unit.state = "running"
            elif unit.state == "standby":
                self.fail(unit, None)

    def assign_crews(self):
        crews = self.network.crews or math.inf
        while self.queue and sum(unit.state == "repair" for unit in self.all) < crews:
            unit = self.queue.pop(0)
            self.enter(unit, "repair", self.now + draw(unit.repair, self.chooser))
