"""The `rtctrl` command: gathers the subcommands and turns errors into exit statuses."""

import _thread
import atexit
import gc
import signal
import sys
import threading
import warnings
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

from rtctrl._errors import InputError, RunError
from rtctrl.cli import (
    _build,
    _campaign,
    _check,
    _compare,
    _design,
    _fatigue,
    _hil,
    _import,
    _run,
    _serve,
    _setup,
    _verify,
)
from rtctrl.cli._display import warn


class _Group(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        # typer would end silently, and the interrupt may tell where the results so far are.
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt as interrupt:
            print(f"Interrupted. {interrupt}".strip(), file=sys.stderr)
            sys.exit(130)


app = typer.Typer(
    name="rtctrl",
    cls=_Group,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(asked: bool) -> None:
    if asked:
        from rtctrl._release import release

        print(f"rtctrl {release()}")
        raise typer.Exit


@app.callback(epilog="Try: rtctrl run nrel5mw")
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A real-time wind turbine controller for OpenFAST, FAST.Farm and hardware in the loop."""


_COMMANDS = (
    _setup,
    _run,
    _compare,
    _campaign,
    _verify,
    _build,
    _check,
    _import,
    _design,
    _fatigue,
    _serve,
)
for _module in _COMMANDS:
    app.command(_module.__name__.rpartition("_")[2])(_module.command)
app.add_typer(_hil.app, name="hil")


def main(arguments: list[str] | None = None) -> None:
    """Exit 2 for a user's mistake, 1 for a failed job and 130 after Ctrl-C, with no traceback."""
    # A batch system's request to end gets the same clean-up as Ctrl-C.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    reporter, sys.unraisablehook = sys.unraisablehook, _repeat_lost_interrupt
    # Imports make many objects and little garbage; the default looks for some every 700.
    thresholds = gc.get_threshold()
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)  # spares the search through all of them as Python ends
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *place, **more: warn(str(message))
            app(args=arguments, prog_name="rtctrl")
    except InputError as error:
        _fail(str(error), 2)
    except RunError as error:
        _fail(str(error), 1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _fail(f"{place}{error.strerror or error}", 1)
    except MemoryError:
        _fail("out of memory; shorten the run or use fewer turbines", 1)
    finally:
        gc.set_threshold(*thresholds)
        sys.unraisablehook = reporter
        signal.signal(signal.SIGTERM, previous)


def _repeat_lost_interrupt(lost: Any) -> None:
    """Python drops an interrupt that arrives in a finaliser or in a callback from C.

    numba runs many of both while it loads, and the command would then run to its end.
    """
    if isinstance(lost.exc_value, KeyboardInterrupt):
        threading.Timer(0.05, _thread.interrupt_main, [signal.SIGTERM]).start()
    else:
        sys.__unraisablehook__(lost)


def _fail(message: str, status: int) -> NoReturn:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(status)
