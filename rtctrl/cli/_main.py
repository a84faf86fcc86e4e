"""The `rtctrl` command: gathers the subcommands and turns errors into exit statuses."""

import importlib
import importlib.util
import signal
import sys
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

from rtctrl._errors import InputError, RunError

_COMMANDS = (
    "run", "compare", "campaign", "build", "check", "import", "design", "fatigue", "serve", "hil",
)  # fmt: skip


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
        from importlib import metadata

        print(f"rtctrl {metadata.version('rtctrl')}")
        raise typer.Exit


@app.callback(epilog="Try: rtctrl run nrel5mw")
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A real-time wind turbine controller for OpenFAST, FAST.Farm and hardware in the loop."""


for _name in _COMMANDS:
    if importlib.util.find_spec(f"rtctrl.cli._{_name}"):
        _module = importlib.import_module(f"rtctrl.cli._{_name}")
        if hasattr(_module, "app"):
            app.add_typer(_module.app, name=_name)
        else:
            app.command(_name)(_module.command)


def main(arguments: list[str] | None = None) -> None:
    """Exit 2 for a user's mistake, 1 for a failed job and 130 after Ctrl-C, with no traceback."""
    # A batch system's request to end gets the same clean-up as Ctrl-C.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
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
        signal.signal(signal.SIGTERM, previous)


def _fail(message: str, status: int) -> NoReturn:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(status)
