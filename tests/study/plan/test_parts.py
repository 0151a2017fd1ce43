"""Packing runs into parts, and a part's file."""

import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import fas
from fas.study.plan.config import read_studies, studies_in
from fas.study.plan.parts import pack
from fas.study.plan.sweep import expand
from tests.helpers import ROOT, study_in_process


def parts_of(**study):
    (file,) = studies_in({"grid": "8x8", "active": 16} | study, ROOT / "mine.yaml", {})
    return pack(expand(file))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(1, 40), st.floats(0.5, 90), st.floats(0.05, 3), st.integers(1, 3))
def test_parts_hold_each_run_once_and_last_about_job_minutes(seeds, seconds, minutes, scans):
    variants = {"a": {"algorithm": "iga", "seconds": seconds}}
    parts = parts_of(seeds=seeds, job_minutes=minutes, scan=list(range(scans)), variants=variants)
    runs = [(task["swept"]["scan"], seed) for part in parts for task in part.tasks for seed in task["seeds"]]
    assert runs == [(scan, seed) for scan in range(scans) for seed in range(seeds)]
    assert len({part.file for part in parts}) == len(parts)
    assert all(abs(part.seconds - 60 * minutes) < seconds + 0.1 for part in parts[:-1])
    assert parts[-1].seconds < 60 * minutes + seconds + 0.1


def test_more_seeds_leave_the_full_parts_as_they_are():
    fewer, more = (parts_of(seeds=seeds, variants={"iga": {"seconds": 10}}) for seeds in (7, 12))
    assert [part.file for part in fewer[:2]] == [part.file for part in more[:2]]
    assert [part.name[:10] for part in more[2:]] == ["seeds-6..8", "seeds-9..1"]


def test_any_name_of_a_variant_gives_a_safe_path_of_its_own():
    names = ["../up", "a b", "a/b", "$(x)", "{y}", "波束", ".."]
    parts = parts_of(variants={name: {"algorithm": "iga", "elites": k} for k, name in enumerate(names)})
    assert [part.folder.split("/")[2] for part in parts] == ["up", "a_b", "a_b", "x", "y", "波束", "unnamed"]
    assert len({part.name for part in parts}) == 7


def test_a_retry_asks_for_more():
    for part in pack(expand(read_studies([ROOT / "config/paper.yaml"], {})[0])):
        assert part.minutes_allowed(2) > part.minutes_allowed(1) > 5 * part.seconds / 60
        assert part.megabytes_allowed(2) > part.megabytes_allowed(1)


def test_a_part_is_a_dataset_of_its_runs(tmp_path):
    study_in_process(
        tmp_path, "grid: 8x8\nactive: 16\nscan: [0, 20]\nseeds: 2\nvariants: {iga: {generations: 2}}"
    )
    (path,) = tmp_path.glob("runs/parts/8x8/M16/iga/scan-0..20_seeds-0..1_*.nc")
    run = xr.load_dataset(path, decode_timedelta=False).sel(run="scan 20, seed 1")
    alone = fas.optimize(fas.Problem("8x8", 16, scan=20), "iga", seed=1, generations=2)
    assert (run.psll_db, run.layout.values.tolist()) == (alone.psll_db, alone.layout.tolist())
    for read in (fas.load, fas.open_study):
        with pytest.raises(fas.InputError, match="holds a part of a study"):
            read(path)
