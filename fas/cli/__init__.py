"""The `fas` command. Only the command that was asked for is imported, so that help is instant."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
from importlib import import_module

import typer

from fas.cli.command import Command
from fas.support.errors import InputError
from fas.support.version import __version__

COMMANDS = {
    "optimize": "Search for the layout with the lowest peak sidelobe level.",
    "evaluate": "Score layouts from files.",
    "export": "Write a layout for a spreadsheet, MATLAB, CST, HFSS, Feko or NEC.",
    "study": "Run parameter studies into ./results, through Snakemake.",
    "report": "Draw the figures, tables and page of a stored study.",
    "init": "Write a starter study, a Snakefile and the cluster profiles here.",
    "job": "",  # the workflow's steps; hidden
}


def _show_version(asked: bool) -> None:
    if asked:
        print(f"fas {__version__}")
        raise typer.Exit


def _options(
    version: bool = typer.Option(False, "--version", callback=_show_version, help="Show the version."),
) -> None:
    """Choose the active ports of a planar fluid antenna array for the lowest peak sidelobe level."""


def make_app(asked: str | None) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_options)
    for name, summary in COMMANDS.items():
        function = import_module(f"fas.cli.{name}").command if name == asked else lambda: None
        app.command(name, cls=Command, short_help=summary, hidden=not summary)(function)
    return app


def main() -> None:
    # Files are written under a private name and renamed, so HDF5's locks add nothing but failures.
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads spin and slow the searches
    # Imports make a million objects that stay. Sweeping them often, and at the exit, slows every job.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a legacy locale has no θ or λ
    try:
        # Snakemake's arguments must reach it as they were typed, so no parser of ours sees them.
        if sys.argv[1:2] == ["study"] and not {"-h", "--help"} & set(sys.argv):
            import_module("fas.cli.study").run_studies(sys.argv[2:])
        make_app(sys.argv[1] if sys.argv[1:] else None)(prog_name="fas")
    except InputError as error:
        print(f"fas: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print(
            "fas: out of memory; use a smaller problem or study, or give the job more memory.",
            file=sys.stderr,
        )
        sys.exit(2)
