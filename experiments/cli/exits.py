"""How a command ends when it cannot finish."""

import os
import sys
from typing import Any

import typer
from typer.core import TyperGroup

from experiments.errors import InputError, RunError
from experiments.running import interrupts

CHECK_FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141


class ExitStatusGroup(TyperGroup):
    """Ends with a status and no traceback on bad input, Ctrl-C, a full disk and a closed pipe."""

    def invoke(self, ctx: Any) -> Any:
        try:
            with interrupts.never_lost():
                result = super().invoke(ctx)
                sys.stdout.flush()
        except (InputError, RunError) as error:
            typer.echo(f"Error: {error}", err=True)
            raise typer.Exit(BAD_INPUT) from None
        except KeyboardInterrupt as interrupt:
            typer.echo(" ".join(["Interrupted.", *getattr(interrupt, "__notes__", ())]), err=True)
            raise typer.Exit(INTERRUPTED) from None
        except BrokenPipeError:
            _drop_output()
            raise typer.Exit(BROKEN_PIPE) from None
        except OSError as error:
            _drop_output()
            typer.echo(f"Error: {error}", err=True)
            raise typer.Exit(BAD_INPUT) from None
        return result


def _drop_output() -> None:
    """Python flushes standard output again as it exits, and would complain then."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
