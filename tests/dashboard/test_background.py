import threading

import pytest

from dashboard.computing import background
from dashboard.computing.background import Call, Pool
from relcore import Cancelled, ClusterError, ModelError


def here():
    return True


def finished(pool, call):
    job = pool.watch(call, "visitor", here)
    assert job.finished.wait(120)
    return job


def square(number, **_):
    return number * number


def fail(error, **_):
    raise error("It went wrong.")


def until(release, *, cancel, **_):
    while not release.wait(0.002):
        if cancel.is_set():
            raise Cancelled("Stopped.")
    return "done"


def test_a_result_is_computed_once_for_all_who_ask():
    pool = Pool()
    first = finished(pool, Call(square, (3,)))
    assert first.value == 9
    assert finished(pool, Call(square, (3,))) is first
    assert finished(pool, Call(square, (4,))).value == 16


def test_only_the_latest_results_are_kept():
    pool, calls = Pool(), [Call(square, (n,)) for n in range(background.MOST_RESULTS + 5)]
    for call in calls:
        finished(pool, call)
    assert [pool.has(call) for call in calls] == [False] * 5 + [True] * background.MOST_RESULTS


def test_fewer_slow_results_are_kept(set_limit):
    set_limit(background.SLOW_SECONDS, -1)
    pool, calls = Pool(), [Call(square, (n,)) for n in range(20)]
    for call in calls:
        finished(pool, call)
    assert sum(map(pool.has, calls)) == background.MOST_SLOW_RESULTS


def test_a_result_can_stay_out_of_the_cache():
    pool, call = Pool(), Call(square, (3,), keep=False)
    assert finished(pool, call).value == 9
    assert not pool.has(call)


@pytest.mark.parametrize(("error", "kept"), [(ModelError, True), (ClusterError, False)])
def test_an_error_is_kept_only_if_it_would_come_again(error, kept):
    pool, call = Pool(), Call(fail, (error,))
    assert str(finished(pool, call).error) == "It went wrong."
    assert pool.has(call) == kept


def test_one_visitor_leaving_does_not_stop_the_run_of_another():
    pool, release = Pool(), threading.Event()
    job = pool.watch(Call(until, (release,)), "one", here)
    assert pool.watch(job.call, "other", here) is job
    pool.leave(job, "one")
    assert not job.is_set()
    release.set()
    assert job.finished.wait(120)
    assert job.value == "done"


def test_a_run_stops_when_the_last_visitor_leaves_and_can_start_again():
    pool, release = Pool(), threading.Event()
    job = pool.watch(Call(until, (release,)), "one", here)
    pool.leave(job, "one")
    assert job.finished.wait(120)
    assert isinstance(job.error, Cancelled)
    release.set()
    assert finished(pool, job.call).value == "done"


def test_a_run_stops_when_its_visitor_vanishes(set_limit):
    set_limit(background.GRACE_SECONDS, 0.01)
    job = Pool().watch(Call(until, (threading.Event(),)), "one", lambda: False)
    assert job.finished.wait(120)
    assert isinstance(job.error, Cancelled)


def test_the_executor_reaches_the_computation():
    pool = Pool()
    pool.executor = object()
    assert finished(pool, Call(lambda executor, **_: executor)).value is pool.executor
