"""Several processes, a Dask cluster, and runs that are interrupted: all must give the file that one process does."""

import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import pytest

from book_files import BOOK, HEADER, LSS, arguments, long_table, run, values, widened
from supersenior_addin.batch import report, tasks, workers
from supersenior_addin.batch.journal import open_journal

LOOPBACK = "127.0.0.1"
FEW = long_table("Scenario", {f"S{n}": widened(1 - n / 100) for n in range(5)})
MANY = long_table("Scenario", {f"S{n}": widened(1 - n / 200) for n in range(24)})
SLOW_BOOK = [*BOOK, *([f"L{n}", *LSS[1:8], "mtm", 0.03 + n / 1000] for n in range(8))]
COMMAND = [sys.executable, "-m", "supersenior_addin"]


def results(folder):
    return [(folder / name).read_bytes() for name in ("values.csv", "values-summary.csv")]


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("alone")
    assert run(folder, SLOW_BOOK, MANY).exit_code == 0
    assert len(values(folder)) == 24 * 12
    return results(folder)


@pytest.fixture
def start():
    """Starts a process that ends with the test."""
    with ExitStack() as stack:

        def started(*command, **options):
            process = stack.enter_context(subprocess.Popen(list(map(str, command)), **options))
            stack.callback(process.kill)
            return process

        yield started


class Performed(list):
    """The markets priced in this process. Ctrl-C comes after `limit` of them."""

    limit = None

    def __call__(self, task):
        if len(self) == self.limit:
            raise KeyboardInterrupt
        self.append(task.market.label)
        return tasks.perform(task)


@pytest.fixture
def performed(monkeypatch):
    monkeypatch.setattr(workers, "perform", spy := Performed())
    return spy


def interrupted(folder, performed):
    performed.limit = 3
    result = run(folder, BOOK, FEW)
    performed.limit = None
    performed.clear()
    return result


def test_an_interrupted_run_keeps_the_old_result_and_goes_on(tmp_path, performed):
    (tmp_path / "values.csv").write_bytes(b"last night's")
    result = interrupted(tmp_path, performed)
    assert (result.exit_code, (tmp_path / "values.csv").read_bytes()) == (1, b"last night's")
    assert "3 of 5" in run(tmp_path, BOOK, FEW).stderr
    assert performed == ["S3", "S4"]
    assert names(tmp_path) == ["markets.csv", "trades.csv", "values-summary.csv", "values.csv"]
    resumed = results(tmp_path)
    run(tmp_path, BOOK, FEW)
    assert results(tmp_path) == resumed


CHANGES = {
    "a trade": ([HEADER, *BOOK[2:]], FEW, [], "01234"),
    "the rate": (BOOK, FEW, ["--rate", "1%"], "01234"),
    "a setting": (BOOK, FEW, ["--settings", "names=100"], "01234"),
    "one quote": (BOOK, [*FEW[:8], [*FEW[8][:-1], FEW[8][-1] + 1e-4], *FEW[9:]], [], "134"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_whatever_an_input_touches_is_priced_again(tmp_path, performed, change):
    trades, markets, options, again = CHANGES[change]
    interrupted(tmp_path, performed)
    run(tmp_path, trades, markets, *options)
    assert performed == [f"S{n}" for n in again]


def test_a_failure_while_writing_leaves_no_part_and_loses_no_work(tmp_path, performed, monkeypatch):
    def full_disk(file, tables):
        file.write(b"Scenario,")
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(report, "write_csv", full_disk)
        assert "No space left" in run(tmp_path, BOOK, FEW).stderr
    assert names(tmp_path) == ["markets.csv", "trades.csv", "values.csv.progress"]
    assert run(tmp_path, BOOK, FEW).exit_code == 0
    assert len(performed) == 5


def test_the_record_of_progress_is_not_shared_or_overwritten(tmp_path):
    with open_journal(tmp_path / "values.csv.progress"):
        assert "in use by another run" in run(tmp_path, BOOK, FEW).stderr
    (tmp_path / "values.csv.progress").write_bytes(b"my own notes")
    assert "delete or rename it" in run(tmp_path, BOOK, FEW).stderr
    assert (tmp_path / "values.csv.progress").read_bytes() == b"my own notes"


def test_two_workers_give_the_same_file(tmp_path):
    run(tmp_path, BOOK, FEW)
    alone = results(tmp_path)
    assert run(tmp_path, BOOK, FEW, "--workers", "2").exit_code == 0
    assert results(tmp_path) == alone


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_spawned_workers_show_progress_end_with_a_killed_parent_and_resume(tmp_path, start, expected):
    psutil = pytest.importorskip("psutil")
    screen, terminal = os.openpty()
    parent = start(*COMMAND, *arguments(tmp_path, SLOW_BOOK, MANY), "--workers", 2, stderr=terminal)
    os.close(terminal)
    shown = b""
    while b" 12%" not in shown:
        shown += os.read(screen, 1024)
    children = psutil.Process(parent.pid).children()
    parent.kill()
    os.close(screen)
    assert len(children) >= 2

    def is_alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    until(lambda: not any(map(is_alive, children)))
    assert not (tmp_path / "values.csv").exists()
    assert "Resuming" in run(tmp_path, SLOW_BOOK, MANY).stderr
    assert results(tmp_path) == expected


def test_a_dask_worker_killed_in_the_run_loses_and_repeats_nothing(tmp_path, start, expected):
    distributed = pytest.importorskip("distributed")
    private = ["--host", LOOPBACK, "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
    unprofiled = os.environ | {"DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False"}
    quiet = {"stderr": subprocess.DEVNULL, "cwd": tmp_path, "env": unprofiled}
    dask, contact = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json"
    start(*dask, "scheduler", *private, "--port", 0, "--scheduler-file", contact, **quiet)
    until(lambda: contact.exists() and contact.read_bytes().endswith(b"}"))
    address = json.loads(contact.read_bytes())
    worker = [*dask, "worker", address["address"], *private, "--nthreads", 1, "--no-nanny", "--local-directory", "."]
    victim, _ = (start(*worker, "--name", name, **quiet) for name in ("victim", "survivor"))
    with distributed.Client(address["address"], set_as_default=False) as client, ThreadPoolExecutor(1) as meanwhile:
        client.wait_for_workers(2, timeout=120)
        place = next(key for key, each in client.scheduler_info()["workers"].items() if each["name"] == "victim")
        command = meanwhile.submit(run, tmp_path, SLOW_BOOK, MANY, "--scheduler", address["address"])

        def is_mid_run():
            done = client.run(lambda dask_worker: dask_worker.state.executed_count, workers=[place])[place]
            return done and client.processing()[place]

        until(is_mid_run)
        victim.kill()
        assert not command.done()
        assert command.result(120).exit_code == 0
        assert len(client.nthreads()) == 1
    assert results(tmp_path) == expected


def test_a_scheduler_that_does_not_answer_is_named(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_CONNECTION_SECONDS", 0.2)
    with socket.create_server((LOOPBACK, 0)) as silent:
        result = run(tmp_path, BOOK, FEW, "--scheduler", f"tcp://{LOOPBACK}:{silent.getsockname()[1]}")
    assert "cannot be reached" in result.stderr
    assert names(tmp_path) == ["markets.csv", "trades.csv"]


def test_without_the_extra_the_remedy_is_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "supersenior[dask]" in run(tmp_path, BOOK, FEW, "--scheduler", "unused").stderr


def test_a_worker_with_other_code_refuses():
    with pytest.raises(tasks.WrongInstallation, match="same one on every worker"):
        tasks.perform(tasks.Task(None, None, range(1), "another version's digest"))


def test_only_a_scheduler_brings_in_dask(tmp_path):
    script = (
        "import sys, supersenior_udfs, supersenior_addin.cli as cli\n"
        "try: cli.main()\n"
        "finally: assert not {'dask', 'distributed'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script, *arguments(tmp_path, BOOK, widened(1))], check=True)
