"""Experiments: a config goes in, and a verdict on each formula comes out.

Names are imported on first use, so that the command line starts quickly.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from experiments.asserting import assert_agrees
    from experiments.errors import InputError, RunError
    from experiments.evaluation import evaluate
    from experiments.result import Result
    from experiments.runs import check, report, run
    from experiments.traces.fitting import Fit, Fitting, fit
    from experiments.traces.generating import generate
    from experiments.traces.measuring import Measurement, measure

__all__ = [
    "Fit",
    "Fitting",
    "InputError",
    "Measurement",
    "Result",
    "RunError",
    "assert_agrees",
    "check",
    "evaluate",
    "fit",
    "generate",
    "measure",
    "report",
    "run",
]

_HOMES = {
    "errors": ("InputError", "RunError"),
    "evaluation": ("evaluate",),
    "asserting": ("assert_agrees",),
    "result": ("Result",),
    "runs": ("check", "report", "run"),
    "traces.fitting": ("Fit", "Fitting", "fit"),
    "traces.generating": ("generate",),
    "traces.measuring": ("Measurement", "measure"),
}


def _refuse_a_namesake() -> None:
    from pathlib import Path

    found = getattr(sys.modules.get("analytic"), "__file__", None)
    if found and Path(found).resolve().parents[1] != Path(__file__).resolve().parents[1]:
        raise ImportError(
            f"{found} hides fadesim's own package analytic. Rename it, or use the fadesim command"
        )


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                try:
                    return getattr(import_module(f"{__name__}.{home}"), name)
                except (ImportError, AttributeError):
                    _refuse_a_namesake()
                    raise
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
