"""Where chunks run: in this process, in local processes or on a Dask cluster."""

import os
import pickle
import sys
import threading
import time
from collections.abc import Generator, Iterable
from concurrent.futures import BrokenExecutor
from itertools import islice
from typing import Any, NamedTuple

import cloudpickle
import joblib

from gym_graphfeedback.experiments.plan.fingerprint import is_users
from gym_graphfeedback.experiments.plan.match import Match
from gym_graphfeedback.experiments.run.play import Regrets, play_chunk


class Task(NamedTuple):
    match: Match
    seed: int
    trials: range


Finished = Generator[tuple[str, range, Regrets | str], None, None]


def run_locally(tasks: Iterable[Task], jobs: int) -> Finished:
    """Yield each task's match key, trials and outcome as it finishes."""
    pool = joblib.Parallel(
        jobs,
        return_as="generator_unordered",
        batch_size=1,
        max_nbytes=None,
        initializer=_follow_parent,
        initargs=(os.getpid(),),
    )
    try:
        yield from pool(joblib.delayed(_run)(task.match.key, *task) for task in tasks)
    except BrokenExecutor as error:
        raise OSError("a worker process died, perhaps for lack of memory") from error
    except pickle.PicklingError as error:
        raise ValueError("jobs > 1 needs agents and settings that can be pickled") from error


def connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ImportError(
            'a scheduler needs the cluster extra: run pip install ".[cluster]" in the clone'
        ) from None
    try:
        return Client(scheduler, set_as_default=False, timeout=10)
    except OSError as error:
        raise OSError(f"no Dask scheduler answers at {scheduler}") from error


def run_on_cluster(tasks: Iterable[Task], client: Any) -> Finished:
    """As ``run_locally``. Dask reruns the tasks of a worker that it loses."""
    from distributed import KilledWorker, as_completed

    matches: dict[str, Any] = {}

    def submit(task: Task) -> Any:
        key = task.match.key
        if key not in matches:  # a task, not scattered data, so that it outlives any worker
            matches[key] = client.submit(bytes, _self_contained(task.match), pure=False)
        return client.submit(_run_pickled, key, matches[key], task.seed, task.trials, pure=False)

    waiting, running = iter(tasks), as_completed(loop=client.loop)
    while True:
        room = 2 * max(sum(client.nthreads().values()), 1) - running.count()
        running.update(submit(task) for task in islice(waiting, max(room, 0)))
        if running.is_empty():
            return
        try:
            yield next(running).result()
        except KilledWorker as error:
            raise OSError("one chunk killed several workers, perhaps for lack of memory") from error


def _run(key: str, match: Match, seed: int, trials: range) -> tuple[str, range, Regrets | str]:
    return key, trials, play_chunk(match, seed, trials)


def _run_pickled(key: str, match: bytes, seed: int, trials: range) -> tuple[str, range, Any]:
    return _run(key, pickle.loads(match), seed, trials)


def _self_contained(match: Match) -> bytes:
    """Pickle the user's classes and functions whole, as the workers may lack their files."""
    code = [*getattr(match.entrant.factory, "__mro__", ()), *match.scenario.spec.kwargs.values()]
    names = {item.__module__ for item in code if callable(item) and is_users(item)}
    names -= cloudpickle.list_registry_pickle_by_value()
    modules = [sys.modules[name] for name in names if name in sys.modules]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(match)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _follow_parent(parent: int) -> None:
    """End this worker when the run is killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
