"""The `rtctrl` command: gathers the subcommands and turns errors into exit statuses."""

import _thread
import atexit
import copy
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
    _stress,
    _verify,
)
from rtctrl.cli._display import warn


def _refuse_repeats(command: Any, ctx: Any, arguments: list[str]) -> None:
    """The parser would keep the last value of an option that takes one, and drop the others."""
    if isinstance(command, TyperGroup):
        if arguments and arguments[0] in command.commands:
            _refuse_repeats(command.commands[arguments[0]], ctx, arguments[1:])
        return
    listing = copy.copy(command)
    listing.params = list(map(copy.copy, command.params))
    single = [
        each
        for each in listing.params
        if each.param_type_name == "option" and not (each.multiple or each.is_flag)
    ]
    for each in single:
        each.multiple = True
    # Other mistakes are left to the real parser.
    parser = listing.make_parser(typer.Context(listing, parent=ctx, resilient_parsing=True))
    given = parser.parse_args(list(arguments))[0]
    for each in single:
        values = given.get(each.name)
        if isinstance(values, list) and len(set(values)) > 1:
            raise InputError(
                f"{each.opts[0]}: takes one value, and is given {' and '.join(values)}. Keep one, "
                "or run the command once for each."
            )


class _Group(TyperGroup):
    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        _refuse_repeats(self, ctx, args)
        return super().resolve_command(ctx, args)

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
    _stress,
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
