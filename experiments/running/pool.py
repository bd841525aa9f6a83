"""Starting worker processes that import what this one did, and nothing else by accident.

Python looks in the working directory first, where a `signal.py` of the user's may lie.
"""

import inspect
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

import loky

from experiments.running import ONE_THREAD, interrupts, task

_changing_environment = threading.Lock()


def start_pool(size: int, closing: ExitStack) -> tuple[Any, Future[None]]:
    """The pool, which ends with `closing`, and a future that is done once a worker has loaded."""
    homes = _homes()
    start_up = _start_up_environment(homes)
    # Two trackers of semaphores start with the first pool, and take no environment of their own.
    with interrupts.postponed(), _inherited(start_up), interrupts.hidden_from_new_processes():
        lifeline, _ = map(closing.enter_context, Pipe(duplex=False))
        pool = loky.ProcessPoolExecutor(
            size, initializer=_initializer(homes), initargs=(lifeline,), env=ONE_THREAD | start_up
        )
        closing.callback(pool.shutdown, kill_workers=True)
        return pool, pool.submit(time.sleep, 0)


def _homes() -> dict[str, str]:
    """The folder from which this process imported each top-level module."""
    homes = {}
    for name, module in sys.modules.copy().items():
        spec = None if "." in name else inspect.getattr_static(module, "__spec__", None)
        if isinstance(spec, ModuleSpec) and spec.name == name and spec.has_location:
            is_package = spec.submodule_search_locations is not None
            homes[name] = sys.intern(str(Path(spec.origin or "").absolute().parents[is_package]))
    return homes


def _start_up_environment(homes: Mapping[str, str]) -> dict[str, str]:
    """Until it has our search path, a process needs only the standard library and loky."""
    standard = (home for name, home in homes.items() if name in sys.stdlib_module_names)
    folders = [*standard, homes.get("loky"), homes.get("cloudpickle"), os.getenv("PYTHONPATH")]
    path = os.pathsep.join(dict.fromkeys(filter(None, folders)))
    return {"PYTHONSAFEPATH": "1", "PYTHONPATH": path}


@contextmanager
def _inherited(settings: Mapping[str, str]) -> Iterator[None]:
    with _changing_environment:
        earlier = {name: os.environ[name] for name in settings if name in os.environ}
        os.environ.update(settings)
        try:
            yield
        finally:
            for name in settings.keys() - earlier.keys():
                del os.environ[name]
            os.environ.update(earlier)


def _initializer(homes: Mapping[str, str]) -> Callable[[Any], None]:
    """Sent by value, since the worker may not even import `experiments` before it has run.

    Our search path is not enough: pytest and notebooks add to it after they have imported much.
    """
    serving = task.__name__

    class SameHomes:
        def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> Any:
            return PathFinder.find_spec(name, [homes[name]]) if name in homes else None

    def initialize(lifeline: Any) -> None:
        sys.meta_path.insert(0, SameHomes())
        import_module(serving).serve(lifeline)

    by_value: Callable[[Any], None] = loky.wrap_non_picklable_objects(initialize)
    return by_value
