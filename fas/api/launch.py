"""The command that starts Snakemake on fas's workflow. `fas study` loads little else before it does."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from fas.study.invocation import STUDY_FILES
from fas.support.atomic import check_folder
from fas.support.sources import BUNDLE

_SETS_CORES = ("-c", "--cores", "-j", "--jobs", "--profile", "--executor", "-e")


class Launch(NamedTuple):
    command: list[str]
    environment: dict[str, str]


def launch_of(files: Sequence[Path], arguments: list[str]) -> Launch:
    """For these study files, with any of Snakemake's `arguments`."""
    options = arguments[: arguments.index("--")] if "--" in arguments else arguments
    ours = ["--snakefile", str(BUNDLE / "Snakefile")]
    if not any(each.startswith(_SETS_CORES) for each in options):
        ours.append("--cores=all")
    if not any(each.startswith("--workflow-profile") for each in options):
        ours.append(
            f"--workflow-profile={BUNDLE / 'profiles' / 'default'}"
        )  # before any in the working folder
    if not any(each.startswith(("-d", "--directory")) for each in options):
        check_folder(Path(), Path.cwd() / "results")
    # A cluster job starts as `python -m snakemake` here, where a user's random.py must not be found.
    environment = os.environ | {"PYTHONSAFEPATH": "1"}
    environment[STUDY_FILES] = json.dumps([str(each.absolute()) for each in files])
    return Launch([sys.executable, "-m", "snakemake", *ours, *arguments], environment)
