"""Real processes, killed for real. The cluster is the test's own, on the loopback interface."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from experiments.sweeps import sweep
from protocols import InputError

pytestmark = pytest.mark.slow

GRID = "mask = ['diagonal', 'banded:p=4']\nn = [64, 200]\nk = 2\neps = [0.5, 0.25]\nseed = [0, 1, 2]"
MAIN = "import sys; from experiments.cli import main; sys.exit(main())"
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    grid = tmp_path_factory.mktemp("serial") / "grid.toml"
    grid.write_text(GRID)
    assert sweep(grid, grid.with_suffix(".csv"), workers=1).verdicts == {"holds": 24}
    return grid, grid.with_suffix(".csv").read_bytes()


@pytest.fixture
def launch(tmp_path):
    started = []

    def start(*arguments, cwd=tmp_path, **environment):
        command, quiet = [sys.executable, *map(str, arguments)], subprocess.DEVNULL
        started.append(subprocess.Popen(command, cwd=cwd, env=os.environ | environment, stderr=quiet))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_two_workers_and_more_blas_threads_give_the_same_table(serial, launch, tmp_path):
    command = launch(
        "-c", MAIN, "sweep", serial[0], "--out", "two.csv", "--workers", 2, OPENBLAS_NUM_THREADS="4"
    )
    assert command.wait() == 0 and (tmp_path / "two.csv").read_bytes() == serial[1]


def test_a_killed_sweep_resumes_and_leaves_no_worker_behind(serial, launch, tmp_path):
    psutil = pytest.importorskip("psutil")
    path = tmp_path / "killed.csv"
    program = (
        "import sys, time; from experiments.sweeps import sweep; "
        "sweep(*sys.argv[1:], workers=1, progress=lambda done, total: done == 4 and time.sleep(3600))"
    )
    command = launch("-c", program, serial[0], path)
    until(lambda: path.exists() and path.read_bytes().count(b"\n") == 5)
    children = psutil.Process(command.pid).children()
    command.kill()
    command.wait()

    def alive(child):
        try:
            return child.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    until(lambda: not any(map(alive, children)))
    path.write_bytes(path.read_bytes()[:-40])
    assert children and sweep(serial[0], path, workers=2).resumed == 3
    assert path.read_bytes() == serial[1]


def test_a_run_that_kills_its_worker_costs_only_its_own_row(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import os, pathlib\nfrom protocols import inequality\n"
        "def always(n): os._exit(9)\n"
        "def once(n):\n"
        "    seen = pathlib.Path(__file__).with_suffix('.seen')\n"
        "    return inequality(n, 0.5) if seen.exists() else (seen.touch(), os._exit(9))\n"
    )
    protocols = [f"{tmp_path}/mine.py:always", f"{tmp_path}/mine.py:once", "paper"]
    result = sweep(
        {"data": np.ones((8, 8)), "mask": "diagonal", "k": 1, "eps": 0.5, "protocol": protocols}, workers=1
    )
    assert [row["verdict"] for row in result.rows] == ["error", "holds", "holds"]
    assert "worker died" in result.rows[0]["error"]


class Cluster:
    def __init__(self, launch, folder):
        self.launch, self.folder, found = launch, folder, folder / "scheduler.json"
        self.scheduler = launch("-m", "dask", "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", found)
        until(lambda: found.exists() and found.read_text().endswith("}"))
        self.address = json.loads(found.read_text())["address"]
        assert self.address.startswith("tcp://127.0.0.1:")

    def join(self, name, threads=1, **place):
        from distributed import Client

        options = *LOOPBACK, "--no-nanny", "--local-directory", self.folder, "--nthreads", threads
        with Client(self.address) as client:
            before = client.nthreads().keys()
            worker = self.launch("-m", "dask", "worker", self.address, *options, "--name", name, **place)
            until(lambda: client.nthreads().keys() - before)
        return worker


@pytest.fixture
def cluster(launch, tmp_path):
    pytest.importorskip("distributed")
    return Cluster(launch, tmp_path)


def copy_of_protile(folder, file, old, new):
    """A worker that starts in this folder imports the copy."""
    root = Path(__file__).parents[3]
    for package in ("protocols", "rectangles", "lowrank", "experiments"):
        shutil.copytree(root / package, folder / package)
    text = (folder / file).read_text("utf-8")
    assert old in text
    (folder / file).write_text(text.replace(old, new), "utf-8")
    return folder


def test_stale_workers_give_no_row_even_if_they_join_late(serial, cluster, protile, tmp_path):
    noisier = copy_of_protile(tmp_path / "a", "lowrank/instances/planted.py", '"planted")', '"other")')
    older = copy_of_protile(tmp_path / "b", "experiments/sweeps/worker.py", "def objection", "def unknown")
    cluster.join("patched", cwd=noisier)
    alone = protile("sweep", serial[0], "--out", tmp_path / "table.csv", "--scheduler", cluster.address)
    assert alone.refused("worker patched at tcp://127.0.0.1", "other source code")
    assert (tmp_path / "table.csv").read_bytes() == serial[1].splitlines(keepends=True)[0]

    def late(done, total):
        if done == 1:
            cluster.join("late", cwd=older)

    cluster.join("sound")
    result = sweep(serial[0], tmp_path / "table.csv", scheduler=cluster.address, progress=late)
    assert sorted(sentence.split()[2] for sentence in result.refused) == ["late", "patched"]
    assert (tmp_path / "table.csv").read_bytes() == serial[1]


@pytest.mark.skipif(sys.platform != "linux", reason="one path has to name another file in each process")
@pytest.mark.parametrize("differs", ["mine.py", "helper.py"])
def test_a_worker_with_another_copy_of_a_python_file_is_refused(cluster, tmp_path, monkeypatch, differs):
    for name, eps in [("ours", 0.25), ("theirs", 0.5)]:
        (tmp_path / name).mkdir()
        (tmp_path / name / "mine.py").write_text(
            "from helper import *\ndef mine(n): return inequality(n, EPS)"
        )
        (tmp_path / name / "helper.py").write_text("from protocols import inequality")
        with (tmp_path / name / differs).open("a") as file:
            file.write(f"\nEPS = {eps}")
        cluster.join(name, cwd=tmp_path / name)
    monkeypatch.chdir(tmp_path / "ours")
    grid = {"n": 40, "k": 1, "seed": range(8), "protocol": "/proc/self/cwd/mine.py:mine"}
    result = sweep(grid, scheduler=cluster.address)
    assert [row["eps1"] for row in result.rows] == [0.25] * 8
    assert len(result.refused) == 1 and "theirs" in result.refused[0] and "mine.py" in result.refused[0]


PROTOCOL = """
import helper
from protocols import inequality

def mine(n):
    import late
    return inequality(n, helper.EPS * late.FACTOR)

def mask(i, j):
    import late
    return i // late.BLOCK != j // late.BLOCK
"""


def test_files_with_helpers_of_one_name_give_one_table_on_any_workers(cluster, tmp_path):
    for folder, eps, block in [("a", 0.5, 1), ("b", 0.25, 2)]:
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "mine.py").write_text(PROTOCOL)
        (tmp_path / folder / "helper.py").write_text(f"EPS = {eps}")
        (tmp_path / folder / "late.py").write_text(f"FACTOR, BLOCK = 1, {block}")
    grid = tmp_path / "grid.toml"
    grid.write_text(
        "mask = ['a/mine.py:mask', 'b/mine.py:mask']\nprotocol = ['a/mine.py:mine', 'b/mine.py:mine']\n"
        "n = 20\nk = 1\nseed = [0, 1, 2]"
    )
    cluster.join("threaded", threads=3, cwd=tmp_path / "a")
    ways = {"one": {"workers": 1}, "two": {"workers": 2}, "dask": {"scheduler": cluster.address}}
    for name, way in ways.items():
        rows = sweep(grid, tmp_path / f"{name}.csv", **way).rows
        found = [(row["observed"], row["eps1"]) for row in rows[::3]]
        assert found == [(380, 0.5), (380, 0.25), (360, 0.5), (360, 0.25)]
    assert len({(tmp_path / f"{name}.csv").read_bytes() for name in ways}) == 1

    (tmp_path / "b" / "helper.py").write_text("EPS = 0.20")
    again = sweep(grid, tmp_path / "dask.csv", scheduler=cluster.address)
    assert again.resumed == 3 and [row["eps1"] for row in again.rows[::3]] == [0.5, 0.2, 0.5, 0.2]


@pytest.mark.parametrize(
    "lines",
    [
        "command = 'best'\nmask = ['banded:p=2', 'sparse:t=1']\nn = 6\ntiles = [2, 3]\nseed = [0, 1]",
        "command = 'worst'\nmask = ['banded:p=2', 'sparse:t=1']\nn = 6\nk = 1\nrank = '1:2'\nstarts = [0, 1]",
    ],
    ids=["best", "worst"],
)
def test_best_and_worst_give_one_table_on_any_workers_and_after_a_kill(cluster, launch, tmp_path, lines):
    grid, killed = tmp_path / "grid.toml", tmp_path / "killed.csv"
    grid.write_text(lines)
    program = (
        "import sys, time; from experiments.sweeps import sweep; "
        "sweep(*sys.argv[1:], workers=1, progress=lambda done, total: done == 4 and time.sleep(3600))"
    )
    command = launch("-c", program, grid, killed)
    until(lambda: killed.exists() and killed.read_bytes().count(b"\n") == 5)
    command.kill()
    command.wait()
    killed.write_bytes(killed.read_bytes()[:-40])
    assert sweep(grid, killed, workers=1).resumed == 3
    cluster.join("threaded", threads=2)
    ways = {"one": {"workers": 1}, "two": {"workers": 2}, "dask": {"scheduler": cluster.address}}
    for name, way in ways.items():
        assert sweep(grid, tmp_path / f"{name}.csv", **way).verdicts == {"done": 8}
        assert (tmp_path / f"{name}.csv").read_bytes() == killed.read_bytes()


def test_a_lost_scheduler_gets_one_line(serial, cluster, tmp_path):
    words = ["sweep", serial[0], "--out", tmp_path / "lost.csv", "--scheduler", cluster.address]
    with subprocess.Popen([sys.executable, "-c", MAIN, *words], stderr=subprocess.PIPE, text=True) as child:
        assert "has no workers" in child.stderr.readline()
        cluster.scheduler.kill()
        (line,) = child.stderr.read().splitlines()
    assert child.returncode == 2 and "run again to resume" in line


def test_a_cluster_that_loses_a_worker_gives_the_same_table(serial, cluster, tmp_path):
    address, scheduler = cluster.address, cluster.scheduler
    workers = [cluster.join(name, threads=2) for name in "ab"]

    def killing(process):
        return lambda done, total: process.kill() if done == 6 else None

    sweep(serial[0], tmp_path / "cluster.csv", scheduler=address, progress=killing(workers[0]))
    assert workers[0].wait(300) != 0 and (tmp_path / "cluster.csv").read_bytes() == serial[1]

    with pytest.raises(InputError, match="run again to resume"):
        sweep(serial[0], tmp_path / "lost.csv", scheduler=address, progress=killing(scheduler))
    assert sweep(serial[0], tmp_path / "lost.csv", workers=1).resumed >= 6
    assert (tmp_path / "lost.csv").read_bytes() == serial[1]


def test_a_scheduler_that_does_not_answer_is_refused(serial, protile, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("experiments.sweeps.cluster._CONNECT_SECONDS", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        outcome = protile("sweep", serial[0], "--out", tmp_path / "none.csv", "--scheduler", address)
    assert outcome.refused("no Dask scheduler", address) and not (tmp_path / "none.csv").exists()
