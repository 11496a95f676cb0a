import json
import os
import re
import socket
import subprocess
import sys
from contextlib import ExitStack
from functools import partial

import psutil
import pytest
from click.testing import CliRunner
from distributed import LocalCluster

import relcore
from relcore.cli import main
from relcore.cluster import SECONDS_WITHOUT_WORKERS
from tests.support.networks import REFERENCE, grid
from tests.support.server import ROOT, free_port, serving

pytestmark = pytest.mark.slow

NETWORK = grid(6, relcore.Weibull(1.5, 1000))
RUN = {"engine": "monte-carlo", "times": [300], "trials": 1_500_000, "seed": 7}


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2) as running:
        yield running


def test_a_cluster_gives_what_threads_give_even_if_a_worker_is_killed(cluster):
    victim = next(iter(cluster.workers.values())).pid
    killed = []

    def kill_midway(done, stage):
        if done > 0 and not killed:
            killed.append(done)
            os.kill(victim, 9)

    with relcore.connect(cluster.scheduler_address) as executor:
        undisturbed = relcore.analyze(NETWORK, executor=executor, **RUN)
        disturbed = relcore.analyze(NETWORK, executor=executor, progress=kill_midway, **RUN)
    assert killed[0] < 0.5
    assert undisturbed == disturbed == relcore.analyze(NETWORK, **RUN)


def test_the_command_line_uses_a_scheduler(cluster):
    command = ["analyze", str(REFERENCE / "lee-cyclic.json"), "--engine", "monte-carlo"]
    command += ["--seed", "1", "--json"]
    tasks_before = cluster.scheduler.n_tasks
    on_cluster = CliRunner().invoke(main, [*command, "--scheduler", cluster.scheduler_address])
    assert cluster.scheduler.n_tasks > tasks_before
    assert json.loads(on_cluster.stdout) == json.loads(CliRunner().invoke(main, command).stdout)


@pytest.mark.parametrize("engine", ["exact", "monte-carlo"])
def test_a_sweep_on_a_cluster_gives_what_threads_give(cluster, engine):
    sweep = partial(relcore.sweep, NETWORK, "scale", [500, 1000, 2000], engine=engine, seed=7)
    tasks_before = cluster.scheduler.n_tasks
    with relcore.connect(cluster.scheduler_address) as executor:
        on_cluster = sweep(time=300, executor=executor)
    assert cluster.scheduler.n_tasks > tasks_before
    assert on_cluster == sweep(time=300)


def test_rare_outages_on_a_cluster_give_what_threads_give(cluster):
    life, repair = relcore.Weibull(2, 1e4), relcore.Lognormal(2, 0.8)
    links = [relcore.Link("s", "t", life, id=name, repair=repair) for name in "abc"]
    model = relcore.Network(links=links, sources=["s"], sinks=["t"])
    simulate = partial(relcore.availability, model, "monte-carlo", first_outage=False, seed=7)
    tasks_before = cluster.scheduler.n_tasks
    with relcore.connect(cluster.scheduler_address) as executor:
        on_cluster = simulate(executor=executor)
    assert cluster.scheduler.n_tasks > tasks_before
    assert on_cluster == simulate(threads=1)


def test_an_unreachable_scheduler_gives_a_clear_error():
    with socket.socket() as refusing:  # Bound and not listening, so it refuses.
        refusing.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{refusing.getsockname()[1]}"
        with (
            pytest.raises(relcore.ClusterError, match=f"{address}' cannot be reached"),
            relcore.connect(address, timeout=0.5),
        ):
            pass


def test_a_scheduler_without_workers_says_so():
    with (
        local_cluster(0) as empty,
        pytest.raises(relcore.ClusterError, match="has no workers"),
        relcore.connect(empty.scheduler_address, timeout=1),
    ):
        pass


def test_a_worker_of_another_version_that_joins_late_is_refused():
    with local_cluster(1) as changing, relcore.connect(changing.scheduler_address) as executor:
        # This is what the next task finds if another worker has taken this one's place.
        with changing.get_client() as client:
            client.run(exec, "import relcore; relcore.version.VERSION = '0.0'", {})
        with pytest.raises(relcore.ClusterError, match="needs relcore"):
            relcore.analyze(NETWORK, executor=executor, **RUN)


def test_the_documented_commands_stay_on_loopback_and_their_loss_is_reported(set_limit):
    set_limit(SECONDS_WITHOUT_WORKERS, 2)
    port = free_port()
    manual = (ROOT / "docs/using/python.md").read_text().replace("8786", str(port))
    commands = [[sys.executable, "-m", *c.split()] for c in re.findall("(?m)^dask .*", manual)]
    with ExitStack() as stack:
        scheduler = stack.enter_context(serving(commands[0], port))
        worker = stack.enter_context(subprocess.Popen(commands[1], cwd=ROOT))
        stack.callback(worker.terminate)
        executor = stack.enter_context(relcore.connect(f"tcp://127.0.0.1:{port}", timeout=120))
        assert executor.submit(abs, -1).result() == 1
        processes = [psutil.Process(process.pid) for process in (scheduler, worker)]
        sockets = [s for p in processes + processes[1].children() for s in p.net_connections()]
        assert {s.laddr.ip for s in sockets if s.status == "LISTEN"} == {"127.0.0.1"}

        worker.terminate()
        worker.wait()
        with pytest.raises(relcore.ClusterError, match="no workers left"):
            relcore.analyze(NETWORK, executor=executor, **RUN)

        waiting = executor.submit(abs, -1)
        scheduler.kill()
        with pytest.raises(relcore.ClusterError, match="was lost"):
            waiting.result()
        with pytest.raises(relcore.ClusterError, match="was lost"):
            relcore.analyze(NETWORK, executor=executor, **RUN)
