"""Where a study's files lie, from the working folder. docs/results.md shows the tree."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

RESULTS = Path("results")
RUNS, OVERVIEW = RESULTS / "runs", RESULTS / "index.html"
SNAKEMAKE_LOG = RESULTS / "logs" / "snakemake.log"
STATE = Path(".fas")  # the lock, and the jobs' instructions
FINDINGS = "findings.txt"  # beside a study's page


def dataset_of(study: str) -> Path:
    return RESULTS / study / "study.nc"


def page_of(study: str) -> Path:
    return RESULTS / study / "index.html"


def run_path(runs: Path, key: str, seed: int) -> Path:
    return runs / key / f"seed-{seed}.nc"


def stored_seeds(runs: Path, key: str) -> set[int]:
    names = (path.stem.removeprefix("seed-") for path in (runs / key).glob("seed-*.nc"))
    return {int(name) for name in names if name.isdecimal()}


def is_made_from(product: Path, sources: Iterable[Path]) -> bool:
    """Whether all of these exist, and no source was written after the product."""
    try:
        made = product.stat().st_mtime_ns
        return all(each.stat().st_mtime_ns <= made for each in sources)
    except FileNotFoundError:
        return False
