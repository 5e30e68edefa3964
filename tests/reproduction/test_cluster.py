"""Long runs on a Dask scheduler and two workers, each a process of this test on loopback."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time

import pandas as pd
import pytest
from joblib import parallel_config

from roughtail.reproduction import LongRun, long_runs
from roughtail.reproduction.cluster import ClusterError, describe

distributed = pytest.importorskip("distributed")

NODE = """
import asyncio, pathlib, sys
from distributed import Scheduler, Worker

def only_loopback(event, arguments):
    if event in ("socket.bind", "socket.connect") and isinstance(arguments[1], tuple):
        assert arguments[1][0] == "127.0.0.1", arguments

async def main(scheduler=None):
    where = dict(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0")
    if scheduler:
        node = Worker(scheduler, nthreads=1, local_directory=".", **where)
    else:
        node = Scheduler(allowed_failures=1, **where)
    async with node:
        print(node.address, flush=True)
        await node.finished()

sys.addaudithook(only_loopback)
asyncio.run(main(*sys.argv[1:]))
"""

# While the file `hold` exists, the cell with scale 3 waits for the test to do its worst.
CHAPTER = """---
jupytext:
  formats: md:myst,ipynb
  text_representation: {extension: .md, format_name: myst, format_version: 0.13}
kernelspec: {display_name: Python 3, language: python, name: python3}
---

# Tiny

```{code-cell} ipython3
import os
import time
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from roughtail.processes import FractionalBrownianMotion
from roughtail.reproduction import LongRun

here = Path("HERE")
model = FractionalBrownianMotion(0.1)

@dataclass
class Scaled:
    scale: int

    def spread(self, rng, paths):
        return self.scale * model.simulate(paths, 4, rng=rng).std()
```

```{code-cell} ipython3
def cell(rng, scale, paths):
    if paths > 2:
        (here / "began" / f"{scale} {os.getpid()} {time.time_ns()}").touch()
        while scale == 3 and (here / "hold").exists():
            time.sleep(0.02)
    return pd.DataFrame({"spread": [Scaled(scale).spread(rng, paths)]})

grid = [{"scale": scale} for scale in range(1, 7)]
study = LongRun("work/study", cell, grid, {"paths": 500}, {"paths": 2}, folder=here / "results")
study.results()
```
"""


class Cluster:
    def __init__(self, folders):
        self.folders, self.processes = folders, []

    def start(self, *scheduler):
        process = subprocess.Popen(
            [sys.executable, "-c", NODE, *scheduler],
            cwd=self.folders.mktemp("node"),
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        self.processes.append(process)
        address = process.stdout.readline().strip()
        assert address.startswith("tcp://127.0.0.1:")
        return address

    def workers(self):
        return {process.pid: process for process in self.processes[1:] if process.poll() is None}

    def with_workers(self, count):
        if not self.processes:
            self.address = self.start()
        while len(self.workers()) < count:
            self.start(self.address)
        return self

    def stop(self):
        for process in self.processes:
            process.kill()
            process.communicate()
        self.processes = []


@pytest.fixture(scope="module")
def nodes(tmp_path_factory):
    nodes = Cluster(tmp_path_factory)
    yield nodes
    nodes.stop()


@pytest.fixture
def cluster(nodes):
    return nodes.with_workers(2)


@contextlib.contextmanager
def make_full(root, scheduler=""):
    (root / "began").mkdir(exist_ok=True)
    (root / "book").mkdir(exist_ok=True)
    (root / "book" / "tiny.md").write_text(CHAPTER.replace("HERE", root.as_posix()))
    with subprocess.Popen(
        [sys.executable, "-m", "roughtail.reproduction", "full", "--scheduler", scheduler],
        cwd=root,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        # A test run in the background would hand down its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        try:
            yield process
        finally:
            (root / "hold").unlink(missing_ok=True)
            process.kill()


def finish(process, code=0):
    output = process.communicate(timeout=300)[0]
    assert process.returncode == code, output
    return output


def wait_for(condition, process):
    deadline = time.monotonic() + 300
    while not condition():
        assert process.poll() is None, process.stdout.read()
        assert time.monotonic() < deadline
        time.sleep(0.02)


def began(root, scale="*"):
    """The process of each attempt at a full-size cell."""
    return [int(path.name.split()[1]) for path in (root / "began").glob(f"{scale} *")]


def stored(root):
    record = json.loads((root / "results/work/study.json").read_text())
    return (root / "results/work/study.csv").read_bytes(), record["sha256"]


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    root = tmp_path_factory.mktemp("local")
    with make_full(root) as process:
        finish(process)
    return stored(root)


def test_a_chapter_gives_the_local_results_although_a_worker_is_killed(cluster, local, tmp_path):
    workers = cluster.workers()
    (tmp_path / "hold").touch()
    with make_full(tmp_path, cluster.address) as process:
        wait_for(lambda: began(tmp_path, 3), process)
        (victim,) = began(tmp_path, 3)
        workers[victim].kill()
        workers[victim].wait()
        (tmp_path / "hold").unlink()
        assert f"Workers at {cluster.address}: 2." in finish(process)
    assert stored(tmp_path) == local
    assert set(began(tmp_path)) == set(began(tmp_path, 3)) == set(workers)


def test_an_interrupted_run_resumes_and_gives_the_local_results(cluster, local, tmp_path):
    def finished():
        return [int(path.stem) + 1 for path in tmp_path.glob("_build/checkpoints/*/*/*/[0-9].json")]

    (tmp_path / "hold").touch()
    with make_full(tmp_path, cluster.address) as process:
        wait_for(lambda: len(finished()) >= 2 and began(tmp_path, 3), process)
        process.send_signal(signal.SIGINT)
        output = finish(process, code=130)
    assert ("Finished cells are kept" in output, "Traceback" in output) == (True, False), output
    assert not (tmp_path / "results").exists()
    kept = finished()
    with make_full(tmp_path, cluster.address) as process:
        finish(process)
    assert stored(tmp_path) == local
    assert [len(began(tmp_path, scale)) for scale in (3, *kept)] == [2] + [1] * len(kept)


INTERRUPTS = """
import contextlib, sys, time
from joblib import Parallel, delayed
from roughtail.reproduction.cluster import connect

for _ in range(20):
    with contextlib.suppress(KeyboardInterrupt), connect(sys.argv[1]) as backend:
        run = Parallel(-1, backend, return_as="generator_unordered", pre_dispatch="all")
        for _ in run(delayed(time.sleep)(0.004) for _ in range(20)):
            time.sleep(0.01)
            raise KeyboardInterrupt
"""


def test_an_interrupt_while_results_are_on_their_way_prints_no_traceback(cluster):
    command = [sys.executable, "-c", INTERRUPTS, cluster.address]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr


@pytest.fixture
def recompute(tmp_path, monkeypatch):
    def recompute(function, scheduler):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setenv(long_runs.RECOMPUTE, "")
        # A relative path, which for a worker is somewhere else.
        monkeypatch.setenv(long_runs.CHECKPOINTS, "on the cluster" if scheduler else "here")
        monkeypatch.setenv(long_runs.SCHEDULER, scheduler)
        grid = [{"scale": scale} for scale in (1, 2, 3, 4)]
        run = LongRun("work/study", function, grid, {"count": 99}, {"count": 2}, folder=tmp_path)
        with parallel_config("sequential"):
            return run.results()

    return recompute


def test_workers_need_not_share_the_disk(cluster, recompute, tmp_path):
    def mean(rng, scale, count):
        where = os.getpid() if count > 2 else 0
        return pd.DataFrame({"mean": [scale * rng.normal(size=count).mean()], "pid": str(where)})

    results = recompute(mean, cluster.address)
    assert set(results["pid"]) <= set(cluster.workers())
    assert len(list(tmp_path.glob("on the cluster/work/study/*/*.json"))) == 4
    pd.testing.assert_series_equal(results["mean"], recompute(mean, "")["mean"], check_exact=True)


def test_a_worker_with_other_code_is_refused(cluster, recompute, tmp_path):
    client = os.getpid()

    def other_elsewhere(rng, scale, count):
        return pd.DataFrame({"x": [1.0 if os.getpid() == client else 1.001]})

    with pytest.raises(ClusterError, match="another canary for work/study"):
        recompute(other_elsewhere, cluster.address)
    assert not (tmp_path / "work").exists()


@pytest.mark.parametrize("error", [ZeroDivisionError, FileNotFoundError, ConnectionResetError])
def test_a_cell_s_error_comes_back_as_it_is(cluster, recompute, error):
    def failing(rng, scale, count):
        if count == 99:
            raise error("the cell's own")
        return pd.DataFrame({"x": [1.0]})

    with pytest.raises(error, match="the cell's own"):
        recompute(failing, cluster.address)


def test_a_cell_that_kills_every_worker_stops_the_run(nodes, recompute):
    def fatal(rng, scale, count):
        if (scale, count) == (1, 99):
            os._exit(1)
        return pd.DataFrame({"x": [1.0]})

    # With no worker left a run waits for one, so a dead worker is replaced, as on a real cluster.
    # There is one at a time: between two, a cell in transit may escape the blame for a death.
    nodes.stop()
    cluster = nodes.with_workers(1)
    ended, deadline = threading.Event(), time.monotonic() + 120

    def replace_workers():
        while not ended.wait(0.2) and time.monotonic() < deadline:
            cluster.with_workers(1)
        cluster.processes[0].kill()

    nanny = threading.Thread(target=replace_workers)
    nanny.start()
    try:
        with pytest.raises(ClusterError, match="killed several workers"):
            recompute(fatal, cluster.address)
    finally:
        ended.set()
        nanny.join()
        cluster.stop()


def test_a_lone_worker_is_used_and_a_lost_scheduler_stops_the_run(nodes, tmp_path):
    nodes.stop()
    nodes.with_workers(1)
    (tmp_path / "hold").touch()
    with make_full(tmp_path, nodes.address) as process:
        wait_for(lambda: began(tmp_path, 3), process)
        assert set(began(tmp_path)) == set(nodes.workers())
        nodes.processes[0].kill()
        assert f"The scheduler at {nodes.address} has gone" in finish(process, code=1)
    nodes.stop()


@pytest.mark.parametrize("question", ["ncores", "gather"], ids=["its workers", "a result"])
def test_a_scheduler_that_dies_when_asked_for_something_has_gone(nodes, recompute, question):
    def die_when_asked(dask_scheduler):
        dask_scheduler.handlers[question] = lambda **_: os._exit(1)

    nodes.stop()
    address = nodes.with_workers(1).address
    try:
        with distributed.Client(address, set_as_default=False) as client:
            client.run_on_scheduler(die_when_asked)
        with pytest.raises(ClusterError, match=f"The scheduler at {address} has gone"):
            recompute(lambda rng, scale, count: pd.DataFrame({"x": [1.0]}), address)
    finally:
        nodes.stop()


@pytest.mark.parametrize("form", ["tcp://127.0.0.1:{}", "wrong://127.0.0.1:{}"])
def test_an_address_without_a_scheduler_is_one_clear_error(form):
    import dask

    with socket.socket() as silent, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(ClusterError, match="No Dask scheduler answers"):
            describe(form.format(silent.getsockname()[1]))
