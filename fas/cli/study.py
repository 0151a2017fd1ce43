"""`fas study`."""

from __future__ import annotations

import sys
from itertools import pairwise
from pathlib import Path
from typing import Annotated, NoReturn

from typer import Argument, Option

from fas.api.launch import run_snakemake
from fas.support.atomic import user_path

SHOW_LOG = "--show-log"
_STUDY_ENDINGS = (".yaml", ".yml", ".json", ".txt")
_TAKE_A_FILE = (
    "--configfile", "--configfiles", "--profile", "--workflow-profile", "--jobscript",
    "--report-metadata", "--report-stylesheet", "--wait-for-files", "--wait-for-files-file",
)  # fmt: skip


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
    unless --cores or a profile says otherwise.

    Example: fas study my.yaml --cores 2
    """
    run_studies([*(arguments or []), *([SHOW_LOG] if show_log else [])])


def run_studies(arguments: list[str]) -> NoReturn:
    files, rest = split_arguments([each for each in arguments if each != SHOW_LOG])
    is_brief = sys.stderr.isatty() and SHOW_LOG not in arguments
    sys.exit(0 if run_snakemake([user_path(each) for each in files], rest, is_brief) else 1)


def split_arguments(arguments: list[str]) -> tuple[list[str], list[str]]:
    """The study files, and all else in its order."""
    files: list[str] = []
    rest: list[str] = []
    for before, each in pairwise(["", *arguments]):
        is_setting = "=" in each and not Path(each).exists()
        is_target_or_value = each.startswith("results/") or is_setting or before in _TAKE_A_FILE
        (files if each.lower().endswith(_STUDY_ENDINGS) and not is_target_or_value else rest).append(each)
    return files, rest
