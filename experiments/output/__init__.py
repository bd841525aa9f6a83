"""Everything that presents a result: figures, HTML pages, terminal tables and JUnit XML.

Each function is imported on first use, so a terminal summary does not pay for Matplotlib.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from experiments.output.index import write_index
    from experiments.output.junit import write_junit
    from experiments.output.report import write_report
    from experiments.output.terminal import print_checks, print_summary

__all__ = ["print_checks", "print_summary", "write_index", "write_junit", "write_report"]

_HOMES = {
    "print_checks": "terminal",
    "print_summary": "terminal",
    "write_index": "index",
    "write_junit": "junit",
    "write_report": "report",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
