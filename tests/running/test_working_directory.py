"""Files of the user's that have the names of other modules, and workers that cannot start."""

import importlib
import os
import signal
import sys
import tomllib
from contextlib import ExitStack
from pathlib import Path

import pytest
from loky.process_executor import TerminatedWorkerError

from experiments import RunError
from experiments.running import pool, workers
from fadesim import _compile

ROOT = Path(__file__).parents[2]
TRAP = "open('sprung', 'a').write(__name__ + ' ')\n"


def lay_traps(*files):
    for file in map(Path, files):
        file.parent.mkdir(exist_ok=True, parents=True)
        file.write_text(TRAP)


def sprung():
    return Path("sprung").read_text() if Path("sprung").exists() else ""


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_the_command_and_its_workers_run_none_of_them(save, python, until, workers_of, tmp_path):
    """The script is as pip writes it. Its trackers are the first, so they start here too."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    module, function = project["scripts"]["fadesim"].split(":")
    Path("bin").mkdir()
    Path("bin/script").write_text(f"from {module} import {function}\n{function}()\n")
    lay_traps("signal.py", "random.py", "numpy.py", "json.py", "select.py", "typing.py", "loky.py")
    lay_traps("experiments/__init__.py", "fadesim.py", "elsewhere/analytic/__init__.py")
    save("experiments/my.yaml", stop={"periods": 1e12})
    path = os.pathsep.join([".", "elsewhere", str(ROOT)])
    line = "bin/script run experiments/my.yaml --out out --workers 2"
    process = python(*line.split(), env=os.environ | {"PYTHONPATH": path})

    def has_loaded():
        assert process.poll() is None, process.stderr.read()
        return sprung() or any(worker.num_threads() > 1 for worker in workers_of(process.pid))

    until(has_loaded)
    os.killpg(process.pid, signal.SIGINT)
    complaints = [line for line in process.communicate()[1].splitlines() if "%" not in line]
    assert sprung() == ""
    assert [line.split(".")[0] for line in complaints] == ["Interrupted"]


def test_python_m_runs_none_of_them(command):
    lay_traps("signal.py", "random.py", "typer.py", "analytic.py")
    assert command("--help").communicate()[0].startswith("Usage")
    assert sprung() == ""


def test_a_worker_imports_what_its_parent_did(monkeypatch, tmp_path, request):
    """As under pytest or in a notebook, whose search path grows after much was imported."""
    lay_traps("signal.py", "types.py", "numbers.py", "numpy.py", "experiments.py")
    Path("sibling_of_a_script.py").write_text("def answer():\n    return 42\n")
    monkeypatch.syspath_prepend(tmp_path)
    sibling = importlib.import_module("sibling_of_a_script")
    request.addfinalizer(lambda: sys.modules.pop(sibling.__name__))
    environment = dict(os.environ)
    with ExitStack() as closing:
        processes, ready = pool.start_pool(1, closing)
        assert os.environ == environment
        ready.result()
        assert processes.submit(sibling.answer).result() == 42
        # The parent alone speaks of the cache that they share.
        assert processes.submit(lambda: _compile.cache_log.disabled).result()
    assert sprung() == ""


def test_a_worker_that_dies_as_it_loads_leaves_the_run_to_one_core(run, monkeypatch, caplog):
    def start_and_wait(*arguments):
        processes, ready = pool.start_pool(*arguments)
        ready.exception()
        return processes, ready

    monkeypatch.setattr(pool, "_initializer", lambda homes: lambda lifeline: os._exit(3))
    monkeypatch.setattr(workers, "start_pool", start_and_wait)
    monkeypatch.setattr(workers, "_SECONDS_ALONE", 0)
    assert run(workers=2).runs[0].periods == 3000
    (warning,) = caplog.messages
    assert warning.startswith("Using one core")
    assert "memory" not in warning
    assert os.name != "posix" or "EXIT(3)" in warning


def test_only_a_kill_is_blamed_on_memory():
    death = TerminatedWorkerError("... The exit codes of the workers are {SIGSEGV(-11)}")
    with pytest.raises(RunError, match=r"unexpectedly, with SIGSEGV"), workers._deaths_explained():
        raise death


def test_a_script_is_told_that_its_own_analytic_is_in_the_way(python):
    Path("analytic.py").touch()
    complaint = python("-c", "import experiments; experiments.evaluate").communicate()[1]
    assert "analytic.py hides fadesim's own package analytic" in complaint.splitlines()[-1]
