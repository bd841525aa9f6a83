"""How a command ends when it cannot finish."""

import contextlib
import os
import sys
import traceback
from typing import Any

import typer
from typer.core import TyperGroup

from experiments.errors import InputError, RunError
from experiments.running import interrupts

_CHECK_FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141


class CheckFailed(Exception):
    """The one way to exit with status 1."""


class ExitStatusGroup(TyperGroup):
    """Ends with a status and no traceback on bad input, Ctrl-C, a full disk and a closed pipe."""

    def main(self, *arguments: Any, **options: Any) -> Any:
        """Python and Typer exit with 1 on any error, which a script would take for a verdict."""
        with contextlib.suppress(OSError):  # Not even the error could be printed.
            return self._explaining_errors(*arguments, **options)
        _drop_output()
        sys.exit(BAD_INPUT)

    def _explaining_errors(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().main(*arguments, **options)
        except CheckFailed:
            sys.exit(_CHECK_FAILED)
        except SystemExit as end:
            if end.code in (None, 0, BAD_INPUT, INTERRUPTED, BROKEN_PIPE):
                raise
            if isinstance(end.code, str):
                typer.echo(end.code, err=True)
        except MemoryError as error:
            notes = getattr(error, "__notes__", ())
            typer.echo(" ".join(["Error: there is not enough memory.", *notes]), err=True)
        except Exception:
            traceback.print_exc()
            typer.echo("Error: fadesim failed unexpectedly, and gives no verdict.", err=True)
        sys.exit(BAD_INPUT)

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
        except EOFError as error:
            # Typer would take it for the end of a prompt, and say only "Aborted!".
            raise RuntimeError("a file or a pipe ended too early") from error
        except BrokenPipeError:
            _drop_output()
            raise typer.Exit(BROKEN_PIPE) from None
        except OSError as error:
            _drop_output()
            typer.echo(f"Error: {error}", err=True)
            raise typer.Exit(BAD_INPUT) from None
        return result


def _drop_output() -> None:
    """Python flushes its streams again as it exits, and would fail then."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
