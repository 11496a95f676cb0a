"""Times of the consecutive line's engines, and the coverage of the simulation's intervals.

Run `python benchmarks/line.py`. Times are CPU seconds on one thread, after compilation.
"""

import time
from dataclasses import replace
from functools import partial

import relcore
from relcore import ConsecutiveLine, Costs, GeometricLoad, LinearLoad, Weibull

PUMPS = ConsecutiveLine(n=9, k=3, load=LinearLoad(1, 0.5), costs=Costs(10, 1, 1))
TIMES = [step / 50 for step in range(101)]
SEEDS = 2000
MEANS = ("mttf", "mean_failures", "cost_rate")


def timings():
    def analysis(engine, n, k, **changes):
        line = replace(PUMPS, n=n, k=k, **changes)
        label = f"{engine}, n = {n}, k = {k}, {line.load}"
        return label, partial(relcore.analyze, line, engine, times=TIMES, seed=1, threads=1)

    def search(n):
        return f"optimize, n = {n}", partial(relcore.optimize, replace(PUMPS, n=n), threads=1)

    for engine in ("exact", "paths", "monte-carlo"):
        analysis(engine, 3, 2)[1]()
    for label, run in [
        analysis("paths", 9, 9),
        analysis("monte-carlo", 100, 14),
        analysis("exact", 100, 14),
        analysis("exact", 1000, 30),
        analysis("exact", 1000, 1000),
        analysis("exact", 1000, 1000, load=GeometricLoad(1, 2)),
        analysis("exact", 1000, 1000, load=GeometricLoad(1, 0.95)),
        search(100),
        search(1000),
    ]:
        start = time.process_time()
        run()
        print(f"{time.process_time() - start:7.2f} s  {label}", flush=True)


def covers(run, truth, mean):
    found = getattr(run, mean)
    return found.low <= getattr(truth, mean).value <= found.high


def coverage():
    lines = {
        "pump line": PUMPS,
        "falling load": replace(PUMPS, load=GeometricLoad(1, 0.3)),
        "Weibull 0.7": replace(PUMPS, load=None, life=Weibull(shape=0.7, scale=1)),
    }
    print(f"\nShare of {SEEDS} 95% intervals that cover: {', '.join(MEANS)}")
    for name, line in lines.items():
        truth = relcore.analyze(line, "exact", times=[])
        for trials in (100, 1000):
            runs = [
                relcore.analyze(line, "monte-carlo", times=[], trials=trials, seed=seed)
                for seed in range(SEEDS)
            ]
            shares = [sum(covers(run, truth, mean) for run in runs) / SEEDS for mean in MEANS]
            print(*(f"{share:.3f}" for share in shares), f" {name}, {trials} trials", flush=True)


if __name__ == "__main__":
    timings()
    coverage()
