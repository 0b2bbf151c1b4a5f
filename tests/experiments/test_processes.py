"""Real processes: interrupted runs, and a Dask cluster on loopback that loses a worker."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from gym_graphfeedback.experiments import load_results

# It stalls while the file named by GATE exists, so the tests need no luck with timing.
AGENT = """
import os, time
from graphfeedback_agents import TSN

class Gated(TSN):
    def reset(self):
        super().reset()
        while self.n_trials == 50 and os.path.exists(gate := os.environ["GATE"]):
            open(f"{gate}-{os.getpid()}", "w").close()
            time.sleep(0.05)
"""
COMPARE = "compare --agents ts-u mine:Gated --graph edges.txt --horizon 30 --trials 200"


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)


@pytest.fixture(scope="module")
def client_folder(tmp_path_factory):
    """The user's agent and graph file, and the results of an unbroken run."""
    folder = tmp_path_factory.mktemp("client")
    (folder / "mine.py").write_text(AGENT)
    (folder / "edges.txt").write_text("0 1\n1 2\n2 3\n")
    command = [sys.executable, "-m", "gym_graphfeedback", *COMPARE.split(), "--out", "unbroken"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GATE", "open")
        subprocess.run(command, cwd=folder, check=True)
    return folder


@pytest.fixture
def gate(tmp_path, monkeypatch):
    (gate := tmp_path / "gate").touch()
    monkeypatch.setenv("GATE", str(gate))
    return gate


@pytest.fixture
def start():
    started = []

    def launch(folder, *words, **options):
        started.append(
            subprocess.Popen(
                [Path(sys.executable).with_name(words[0]), *map(str, words[1:])],
                cwd=folder,
                # A test run in the background inherits an ignored SIGINT.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
                **options,
            )
        )
        return started[-1]

    yield launch
    for process in started:
        process.kill()
        process.wait()


def stalled_process(gate):
    wait_for(lambda: list(gate.parent.glob("gate-*")))
    return psutil.Process(int(next(gate.parent.glob("gate-*")).name.removeprefix("gate-")))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_equal_files(out, client_folder):
    for name in ("summary.md", "arms.csv", "curves.csv", "final_regrets.csv"):
        assert (out / name).read_bytes() == (client_folder / "unbroken" / name).read_bytes()


@pytest.mark.parametrize(("stop", "jobs"), [(signal.SIGINT, 1), (signal.SIGINT, 2), (9, 2)])
def test_an_interrupted_run_carries_on(client_folder, tmp_path, gate, start, stop, jobs):
    out = tmp_path / "out"
    command = (client_folder, "graphfeedback", *COMPARE.split(), "--out", out, "--jobs", jobs)
    first = start(*command, stderr=subprocess.PIPE, text=True)
    worker = stalled_process(gate)
    wait_for(lambda: len(list(out.glob("chunks/*.npz"))) >= 4)
    rival = start(*command, stderr=subprocess.PIPE, text=True)
    assert "another run" in rival.communicate()[1] and rival.returncode == 2

    first.send_signal(stop)
    message = first.communicate(timeout=60)[1]
    if stop == signal.SIGINT:
        assert first.returncode == 130 and "carries on" in message and "Traceback" not in message
    wait_for(lambda: has_ended(worker))
    with pytest.raises(ValueError, match="unfinished"):
        load_results(out)

    saved = {chunk: chunk.stat().st_mtime_ns for chunk in out.glob("chunks/*.npz")}
    gate.unlink()
    assert start(*command).wait() == 0
    assert saved == {chunk: chunk.stat().st_mtime_ns for chunk in saved}
    assert_equal_files(out, client_folder)


def test_a_cluster_that_loses_a_worker_and_lacks_our_files(client_folder, tmp_path, gate, start):
    common = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    info = tmp_path / "scheduler.json"
    start(tmp_path, "dask", "scheduler", *common, "--port", 0, "--scheduler-file", info)
    wait_for(lambda: info.exists() and info.read_text().rstrip().endswith("}"))
    address = json.loads(info.read_text())["address"]
    workers = [
        start(tmp_path, "dask", "worker", address, *common, "--nthreads", 1, "--no-nanny")
        for _ in range(2)
    ]
    out = tmp_path / "out"
    run = start(
        client_folder, "graphfeedback", *COMPARE.split(), "--out", out, "--scheduler", address
    )
    victim = stalled_process(gate)
    assert victim.pid in [worker.pid for worker in workers]
    victim.kill()
    gate.unlink()
    assert run.wait(timeout=120) == 0
    assert_equal_files(out, client_folder)
