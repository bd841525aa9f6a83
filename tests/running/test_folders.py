import errno
import json
from pathlib import Path

import pytest

import experiments
from experiments import InputError
from experiments.catalogue import MODELS
from experiments.config import load
from experiments.storage import folder


def contents(root="out"):
    return {path.as_posix(): path.read_bytes() for path in Path(root).rglob("*") if path.is_file()}


def fill(*names):
    for name in names:
        Path("out", name).parent.mkdir(parents=True, exist_ok=True)
        Path("out", name).write_text("mine")


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 2},
        {"levels_db": [-10, 1]},
        {"channel": {"model": "rice", "k": 0}},
        {"channel": {"model": "rayleigh", "spectrum": "gaussian"}},
        {"channel": {"model": "rayleigh", "doppler_hz": 5}},
    ],
)
def test_a_different_run_is_replaced_only_when_asked(change, run, table_bytes):
    run()
    before = contents()
    with pytest.raises(InputError, match=r"holds a run with .*--overwrite"):
        run(**change)
    assert contents() == before
    run(overwrite=True, **change)
    run("fresh", **change)
    assert table_bytes() == table_bytes("fresh")


@pytest.mark.parametrize("name", ["notes.txt", "results.csv", "run.json", "counts.log", "a/b"])
def test_a_folder_with_other_files_is_left_alone(name, run):
    fill(name)
    with pytest.raises(InputError, match="holds files that are no run"):
        run()
    assert contents() == {f"out/{name}": b"mine"}


def test_a_folder_with_only_litter_counts_as_empty(run):
    fill(".DS_Store", ".counts.log.fadesim-partial")
    run()


def test_overwrite_removes_our_files_and_no_others(run):
    fill("notes.txt", "figures/mine.png", "figures/lcr-2.pdf", "report.html", "validity.csv")
    run(overwrite=True)
    mine = [name for name, content in contents().items() if content == b"mine"]
    assert sorted(mine) == ["out/figures/mine.png", "out/notes.txt"]


@pytest.mark.parametrize("overwrite", [False, True])
@pytest.mark.parametrize(("out", "words"), [("file", "is a file"), ("file/run", "cannot write")])
def test_a_file_is_never_replaced_by_a_folder(out, words, overwrite, run):
    Path("file").write_text("mine")
    with pytest.raises(InputError, match=words):
        run(out, overwrite=overwrite)
    assert contents(".") == {"file": b"mine"}


def test_a_newer_format_is_refused(run):
    run()
    record = json.loads(Path("out/run.json").read_bytes()) | {"format_version": 99}
    Path("out/run.json").write_text(json.dumps(record))
    Path("out/counts.log").write_text("a later layout")
    for attempt in (run, lambda: experiments.report("out")):
        with pytest.raises(InputError, match="format version 99"):
            attempt()
    assert Path("out/counts.log").read_text() == "a later layout"


def test_a_seed_is_drawn_recorded_and_adopted(run, table_bytes, caplog):
    seed = run(seed=None).seed
    assert json.loads(Path("out/run.json").read_bytes())["seed"] == seed
    assert run("other", seed=None).seed != seed
    assert not caplog.text
    assert run(seed=None).seed == seed
    assert f"Using seed {seed}" in caplog.text
    run("repeated", seed=seed)
    assert table_bytes("repeated") == table_bytes() != table_bytes("other")
    assert run(seed=None, overwrite=True).seed != seed


def test_the_default_folder_follows_the_experiment_but_not_its_budget(run):
    usual = run(None).folder
    assert usual.parent == Path("runs")
    assert run(None, stop={"periods": 100}).folder == usual
    assert run(None, seed=2).folder != usual
    assert run(None, levels_db=[0]).folder != usual
    assert run(None, name="a, b").folder.name.startswith("a-b-")


def test_a_new_parameter_with_a_default_keeps_the_fingerprint(small, monkeypatch):
    before, later = load(small()), load(small())
    earlier_print = folder.fingerprint(before)
    later.cases[0].parameters["new"] = 0.0
    monkeypatch.setitem(MODELS["rayleigh"].defaults, "new", 0.0)
    assert folder.fingerprint(later) == earlier_print


@pytest.mark.filterwarnings("ignore:flock not supported")
@pytest.mark.parametrize("answer", ["ENOSYS", "ENOLCK", "EOPNOTSUPP"])
def test_a_file_system_without_flock_takes_a_run(answer, run, monkeypatch, caplog):
    def flock(*_):
        raise OSError(getattr(errno, answer), answer)

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)
    assert [run(stop={"periods": n}).runs[0].periods for n in (100, 200)] == [100, 200]
    assert ("has no locks" in caplog.text) == (answer != "ENOSYS")
