"""Making Ctrl-C end a run cleanly, whenever it comes."""

import _thread
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_RETRY_SECONDS = 0.05


@contextmanager
def never_lost() -> Iterator[None]:
    """A Ctrl-C ends the block with KeyboardInterrupt, even if a library was in the way.

    Python prints and drops one raised in a finaliser or in a callback of the compiler, and
    compiled modules turn one into an ImportError or a SystemError.
    """
    pressed: list[int] = []
    usual_hook = sys.unraisablehook

    def interrupt(number: int, _: object) -> None:
        pressed.append(number)
        raise KeyboardInterrupt

    def retry(lost: Any) -> None:
        if isinstance(lost.exc_value, KeyboardInterrupt):
            threading.Timer(_RETRY_SECONDS, _thread.interrupt_main).start()
        elif not pressed:
            usual_hook(lost)

    sys.unraisablehook = retry
    try:
        with _handled_by(interrupt):
            yield
    except Exception as error:
        if pressed:
            raise KeyboardInterrupt from error
        raise
    finally:
        sys.unraisablehook = usual_hook


@contextmanager
def postponed() -> Iterator[None]:
    """A Ctrl-C during the block takes effect after it."""
    pressed: list[int] = []
    with _handled_by(lambda number, _: pressed.append(number)):
        yield
    if pressed:
        signal.raise_signal(signal.SIGINT)


@contextmanager
def hidden_from_new_processes() -> Iterator[None]:
    """Processes started in the block inherit a mask, and so survive a Ctrl-C while they load."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    from loky.backend import resource_tracker as lokys_tracker

    # Left to start with the first worker, a tracker would lift the mask.
    resource_tracker.ensure_running()
    lokys_tracker.ensure_running()
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)


@contextmanager
def _handled_by(handler: Callable[[int, Any], None]) -> Iterator[None]:
    """Does nothing outside the main thread, or where Ctrl-C is ignored."""
    earlier = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(earlier):
        yield
        return
    signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier)
