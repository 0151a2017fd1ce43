"""Which studies a Snakefile is given: by `fas study`, by --configfile, or as a module's config."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from snakemake.common.configfile import load_configfile
from snakemake.utils import update_config

from fas.study.plan.config import StudyFile, read_studies, studies_in
from fas.support.errors import InputError
from fas.support.sources import BUNDLE

STUDY_FILES = "FAS_STUDY_FILES"  # how `fas study` hands files over, past Snakemake's stricter YAML reader


def given_studies(workflow: Any, config: dict[str, Any]) -> list[StudyFile]:
    """Files are read afresh, since Snakemake forgets their lines and blends the variants of two of them."""
    changes = dict(workflow.config_settings.config)
    own = [Path(each) for each in workflow.configfiles if each not in workflow.overwrite_configfiles]
    if workflow.modifier.is_main_snakefile() and not own:
        paths = [*map(Path, json.loads(os.environ.get(STUDY_FILES, "[]"))), *workflow.overwrite_configfiles]
        return read_studies(paths or [BUNDLE / "config" / "config.yaml"], changes)
    if not config:
        raise InputError(
            'the module has no study; write configfile: "study.yaml" above it, and config: config.'
        )
    further = {path: load_configfile(path) for path in workflow.overwrite_configfiles}
    as_loaded: dict[str, Any] = {}
    for each in [*map(load_configfile, own), *further.values(), changes]:
        update_config(as_loaded, each)
    if whole := [path for path, keys in further.items() if keys.keys() & {"variants", "studies"}]:
        own = whole
    if config != as_loaded or (len(own) != 1 and not whole):  # the Snakefile has made it, or changed it
        return studies_in(config, own[0] if own else Path("study"), {})
    for path in reversed([path for path in further if path not in whole]):
        changes = further[path] | changes
    return read_studies(own, changes)
