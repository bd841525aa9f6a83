"""A kernel gives the right value whatever becomes of its cache."""

import errno
import runpy
from pathlib import Path

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from fadesim import _compile

SOURCE = """
from fadesim._compile import kernel
@kernel
def scaled(x):
    return {} * x
@kernel
def shifted(x):
    return x + 1
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """The kernels as a new process would have them."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_compile, "_told", set())
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    Path("kernels.py").write_text(SOURCE.format(2))
    return lambda: runpy.run_path(str(tmp_path / "kernels.py"), run_name="runpy")


def test_no_folder_that_can_be_written(load, tmp_path, monkeypatch, caplog):
    # Permissions would not stop root.
    Path("__pycache__").touch()
    monkeypatch.setattr("numba.core.caching.AppDirs.user_cache_dir", str(tmp_path / "__pycache__"))
    kernels = load()
    assert not caplog.messages
    assert (kernels["scaled"](3), kernels["shifted"](3)) == (6, 4)
    assert ["NUMBA_CACHE_DIR" in each for each in caplog.messages] == [True]


def flipped(content):
    """One bit of the machine code, which leaves the pickle whole."""
    place = len(content) // 4
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda content: b""),
        ("nbi", lambda content: content[:-9]),
        ("nbc", lambda content: b""),
        ("nbc", lambda content: bytes(len(content))),
        ("nbc", flipped),
    ],
)
def test_a_damaged_file_is_healed(suffix, damage, load, caplog):
    load()["scaled"](3)
    (file,) = Path("__pycache__").glob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    after, healed = load()["scaled"], load()["scaled"]
    assert (after(3), healed(3)) == (6, 6)
    assert [len(each.stats.cache_hits) for each in (after, healed)] == [0, 1]
    assert ["NUMBA_CACHE_DIR" in each for each in caplog.messages] == [True]


def test_a_disk_that_fills_after_the_index_is_saved(load, monkeypatch, caplog):
    """The new index then names the file of the kernel as it was before an upgrade."""

    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    assert load()["scaled"](3) == 6
    Path("kernels.py").write_text(SOURCE.format(10))
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", refuse)
    assert [load()["scaled"](3) for _ in range(2)] == [30, 30]
    (warning,) = caplog.messages
    assert "No space left" in warning
    assert "NUMBA_CACHE_DIR" in warning
