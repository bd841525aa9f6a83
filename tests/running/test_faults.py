"""Real processes, stopped in the ways that long runs are."""

import os
import re
import signal
import time
from pathlib import Path

import psutil
import pytest

from experiments.running import interrupts

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")

ENDLESS = "run my.yaml --out out --set stop.periods=1e12"


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def assert_resumes(run, table_bytes, simulated):
    def assert_resumes(saved):
        stop = {"periods": sum(batch["periods"] for _, batch in saved) + 1000}
        simulated.clear()
        run(stop=stop)
        assert saved
        assert simulated
        assert not [batch for batch in simulated if batch in saved]
        run("unbroken", stop=stop)
        assert table_bytes() == table_bytes("unbroken")

    return assert_resumes


@pytest.fixture
def starting(save, command, until, workers_of):
    """A run whose two further processes exist but are still loading."""
    save()
    process = command(f"{ENDLESS} --workers 3")
    until(lambda: len(workers_of(process.pid)) == 2)
    return process, workers_of(process.pid)


@pytest.fixture
def working(starting, until, saved_batches):
    """The same once they have loaded, which is when each starts a thread, and been used."""
    process, workers = starting
    until(lambda: all(worker.num_threads() > 1 for worker in workers))
    before = len(saved_batches())
    until(lambda: len(saved_batches()) > before + 3)
    return process, workers


def test_ctrl_c_while_workers_start_is_quiet(starting, assert_resumes, saved_batches):
    process, workers = starting
    # The parent would otherwise often end the workers before they could complain.
    for _ in range(20):
        for worker in workers:
            worker.send_signal(signal.SIGINT)
        time.sleep(0.02)
    os.killpg(process.pid, signal.SIGINT)
    complaints = process.communicate()[1]
    assert "Traceback" not in complaints
    assert complaints.endswith("saved in out, and the same command resumes it.\n")
    assert process.returncode == 130
    assert all(map(is_gone, workers))
    assert_resumes(saved_batches())


def test_kill_9_while_workers_start_leaves_none_behind(starting, until):
    process, workers = starting
    time.sleep(0.1)
    process.kill()
    until(lambda: all(map(is_gone, workers)))


def test_ctrl_c_while_workers_work_is_quiet(working):
    process, workers = working
    os.killpg(process.pid, signal.SIGINT)
    complaints = [line for line in process.communicate()[1].splitlines() if "%" not in line]
    assert [line.split(".")[0] for line in complaints] == ["Interrupted"]
    assert process.returncode == 130
    assert all(map(is_gone, workers))


def test_a_killed_worker_ends_the_run_with_advice(working):
    process, workers = working
    workers[0].kill()
    complaints = process.communicate()[1]
    assert "a worker process was killed" in complaints
    assert "resumes" in complaints
    assert "Traceback" not in complaints
    assert process.returncode == 2
    assert all(map(is_gone, workers))


def test_a_folder_is_held_until_its_run_is_killed(
    save, command, cli, until, saved_batches, assert_resumes
):
    save()
    process = command(f"{ENDLESS} --workers 1")
    until(lambda: len(saved_batches()) > 3)
    for rival in ("run my.yaml --out out", "run my.yaml --out out --overwrite", "report out"):
        refusal = cli(rival)
        assert refusal.exit_code == 2
        assert "another run is writing" in refusal.stderr
    process.kill()
    process.wait()
    assert_resumes(saved_batches())


def test_a_full_disk_keeps_what_was_written(save, cli, saved_batches, assert_resumes):
    import resource

    save()
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2001, usual[1]))
    try:
        outcome = cli(f"{ENDLESS} --workers 1")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert outcome.exit_code == 2
    assert "cannot write out: File too large. What was simulated is saved" in outcome.stderr
    assert Path("out/counts.log").stat().st_size == 2001
    assert_resumes(saved_batches())


def test_a_terminal_shows_a_bar_with_the_time_left(save, command):
    save()
    terminal, screen = os.openpty()
    settings = os.environ | {"TERM": "xterm", "COLUMNS": "80"}
    process = command(f"{ENDLESS} --workers 1", stderr=screen, env=settings)
    os.close(screen)
    seen = b""
    while b"left" not in seen:
        seen += os.read(terminal, 4096)
    process.send_signal(signal.SIGINT)
    while b"Interrupted" not in seen:
        seen += os.read(terminal, 4096)
    assert process.communicate()[0] == ""
    os.close(terminal)
    assert re.search(rb"0%.*case 1 of 1, .*\d:\d\d:\d\d left", seen)
    assert seen.rindex(b"\x1b[?25h") > seen.rindex(b"\x1b[?25l"), "the cursor is shown again"


@pytest.fixture
def _usual_ctrl_c():
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


class Finaliser:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)


def interrupted_finaliser():
    Finaliser()
    for _ in range(1000):
        time.sleep(0.01)


def interrupted_import():
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt:
        raise ImportError("initialization failed") from None


@pytest.mark.usefixtures("_usual_ctrl_c")
@pytest.mark.parametrize("work", [interrupted_finaliser, interrupted_import])
def test_ctrl_c_is_not_lost_in_a_library(work):
    with pytest.raises(KeyboardInterrupt), interrupts.never_lost():
        work()


@pytest.mark.usefixtures("_usual_ctrl_c")
def test_a_postponed_ctrl_c_comes_after_the_block():
    steps = []
    with pytest.raises(KeyboardInterrupt), interrupts.postponed():
        steps.extend([signal.raise_signal(signal.SIGINT), "finished"])
    assert "finished" in steps
