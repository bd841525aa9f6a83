"""Settings that make the tests quicker, as the command line makes itself."""

import gc
import os

import pytest

from experiments.running import ONE_THREAD

# The tests already use every core, and idle threads of BLAS spin.
for name, value in ONE_THREAD.items():
    os.environ.setdefault(name, value)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """Spare the collector the objects of libraries and tests, which are never garbage."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.fixture(autouse=True)
def _no_words_typed_yet(monkeypatch):
    """A command is a process of its own, so one test's words must not pass for another's."""
    monkeypatch.setattr("experiments.text._typed", set())


@pytest.fixture
def short_pilot(monkeypatch):
    """For tests that need some plan for weighting, and not the best. Not in other processes."""
    monkeypatch.setattr("fadesim.weighting.pilot._STATES_PER_ROUND", 2**11)
    monkeypatch.setattr("fadesim.weighting.pilot._MOST_ROUNDS", 16)
