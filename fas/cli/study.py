"""`fas study`."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import Annotated, NoReturn

from typer import Argument, Option

from fas.api.launch import launch_of
from fas.support.atomic import user_path

SHOW_LOG = "--show-log"
_STUDY_ENDINGS = (".yaml", ".yml", ".json", ".txt")
_TAKE_PAIRS = (
    "config",
    "resources",
    "default_resources",
    "set_threads",
    "set_resources",
    "set_scatter",
    "groups",
)


def command(
    arguments: Annotated[
        list[str] | None, Argument(help="Study files, and any of Snakemake's arguments.")
    ] = None,
    show_log: Annotated[
        bool, Option(SHOW_LOG, help="Show Snakemake's full log in place of the progress bar.")
    ] = False,
) -> None:
    """Run studies into ./results: fas study [FILE.yaml ...] [Snakemake's arguments].

    Without a file it runs the default studies; `fas study paper` runs one of them. All cores are used
    unless you give --cores or --profile.

    Example: fas study my.yaml --cores 2
    """
    run_studies([*(arguments or []), *([SHOW_LOG] if show_log else [])])


def run_studies(arguments: list[str]) -> NoReturn:
    files, rest = split_arguments([each for each in arguments if each != SHOW_LOG])
    launch = launch_of([user_path(each) for each in files], rest)
    if SHOW_LOG in arguments or not sys.stderr.isatty():
        os.execve(sys.executable, launch.command, launch.environment)
    from fas.api.follow import follow

    outcome = follow(launch, _hand_signals_to)
    if outcome.status or not outcome.log:
        sys.stderr.write(outcome.output)
    if outcome.log:
        print(f"Snakemake's full log is in {outcome.log}; --show-log shows it as it runs.", file=sys.stderr)
    sys.exit(outcome.status)


def _hand_signals_to(snakemake: subprocess.Popen[bytes]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the terminal sends it to Snakemake too
    signal.signal(signal.SIGTERM, lambda *_: snakemake.terminate())


def split_arguments(arguments: list[str]) -> tuple[list[str], list[str]]:
    """The study files, and all else in its order."""
    files, rest, option, values = [], [], "", 0
    for index, each in enumerate(arguments):
        if each.startswith("-") and "--" not in arguments[:index]:
            option, values = "" if each == "--" or "=" in each else each, 0
        elif _looks_like_a_study(each) and not (option and _is_value(option, values, each)):
            files.append(each)
            continue
        else:
            values += 1
        rest.append(each)
    return files, rest


def _looks_like_a_study(argument: str) -> bool:
    is_setting = "=" in argument and not Path(argument).exists()
    return (
        argument.lower().endswith(_STUDY_ENDINGS) and not is_setting and not argument.startswith("results/")
    )


def _is_value(option: str, earlier: int, argument: str) -> bool:
    """Whether Snakemake's `option`, which has `earlier` values already, takes this one too."""
    from snakemake.cli import get_argument_parser

    actions = get_argument_parser()._option_string_actions
    if not option.startswith("--"):  # in -nRsearch, the first letter that takes a value takes the rest
        letters = [f"-{letter}" for letter in option[1:]]
        taking = next(
            (k for k, each in enumerate(letters) if each in actions and actions[each].nargs != 0), None
        )
        if taking != len(letters) - 1:
            return False
        option = letters[-1]
    action = actions.get(option) or next(
        (each for name, each in actions.items() if name.startswith(option)), None
    )
    if (
        action is None
        or action.nargs == 0
        or action.choices
        or action.dest in (*_TAKE_PAIRS, "cores", "quiet")
    ):
        return False
    # After a rule's name, as in `--forcerun search my.yaml`, a list of files is not meant.
    return not earlier or action.dest in ("configfile", "configfiles")
