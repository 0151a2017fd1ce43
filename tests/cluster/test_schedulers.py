"""`make test-cluster` runs these beside the schedulers that schedulers.py starts."""

import subprocess
import sys

import pytest
import xarray as xr

from tests.helpers import (
    FAS,
    assert_same_results,
    environment,
    fas,
    run,
    run_files,
    study_in_process,
    wait_for,
)

pytestmark = pytest.mark.cluster
STUDY = "grid: 30x30\nactive: 100\nseeds: 12\njob_minutes: 0.1\nvariants: [iga, tabu]\n"
# This SLURM has no accounting database.
NO_ACCOUNTING = [
    "--slurm-no-account",
    "--slurm-status-command=squeue",
    "--slurm-init-seconds-before-status-checks=3",
]


def test_slurm_retries_a_cancelled_job_and_matches_a_local_run(tmp_path):
    local = xr.load_dataset(study_in_process(tmp_path, STUDY))
    fas("init", cwd=tmp_path)
    command = [*FAS, "study", "mine.yaml", "--profile", "workflow/profiles/slurm", *NO_ACCOUNTING]
    with (tmp_path / "log").open("w") as log:
        process = subprocess.Popen(command, cwd=tmp_path, env=environment(), stdout=log, stderr=log)
        finished = wait_for(lambda: run_files(tmp_path), process)
        victim = run(["squeue", "-h", "-t", "RUNNING", "-o", "%i"], tmp_path).stdout.split()[0]
        run(["scancel", victim], tmp_path)
        assert process.wait(timeout=900) == 0, (tmp_path / "log").read_text()
    listing = run(["squeue", "-h", "-t", "all", "-o", "%T %m %l %k"], tmp_path).stdout
    print(listing)
    jobs = [line.split() for line in listing.splitlines()]
    (cancelled,) = (job for job in jobs if job[0] == "CANCELLED")
    (retry,) = (job for job in jobs if job[0] == "COMPLETED" and job[3] == cancelled[3])
    assert int(retry[1].rstrip("M")) > int(cancelled[1].rstrip("M"))
    assert int(retry[2].replace(":", "")) > int(cancelled[2].replace(":", ""))  # [h:]mm:ss
    assert not any("collect" in job[3] or "link" in job[3] for job in jobs)
    assert finished.items() <= run_files(tmp_path).items()
    assert_same_results(xr.load_dataset(tmp_path / "results/mine/study.nc"), local)
    assert (tmp_path / "results/mine/index.html").exists()


def test_grid_engine_retries_a_deleted_job_and_one_in_the_error_state(tmp_path):
    text = STUDY.replace("12", "4")
    local = xr.load_dataset(study_in_process(tmp_path, text))
    fas("init", cwd=tmp_path)
    # The first job gets an input file that does not exist, which puts it into the error state.
    (tools := tmp_path / "bin").mkdir()
    (tools / "qsub").write_text(
        '#!/bin/sh\nmkdir first 2>/dev/null && set -- -i /no/such/file "$@"\nexec /usr/bin/qsub "$@"\n'
    )
    (tools / "qsub").chmod(0o755)
    options = "--profile", "workflow/profiles/sge", "--latency-wait=2", "--seconds-between-status-checks=1"
    with (tmp_path / "log").open("w") as log:
        process = subprocess.Popen(
            [*FAS, "study", "mine.yaml", "results/mine/study.nc", *options],
            cwd=tmp_path,
            env=environment(PATH=f"{tools}:{environment()['PATH']}"),
            stdout=log,
            stderr=log,
        )
        wait_for(lambda: run_files(tmp_path), process)
        run(["qdel", run(["qstat", "-s", "r"], tmp_path).stdout.splitlines()[2].split()[0]], tmp_path)
        assert process.wait(timeout=600) == 0, (tmp_path / "log").read_text()
    assert (tmp_path / "log").read_text().count("Trying to restart job") == 2
    assert run(["qstat"], tmp_path).stdout == ""
    assert_same_results(xr.load_dataset(tmp_path / "results/mine/study.nc"), local)


# The first job is killed: it never runs, and the scheduler forgets it or says so.
MOCK_QSUB = """#!/bin/sh
echo "$@" >>requests
for script; do :; done
[ "$(wc -l <requests)" = 1 ] || sh "$script" >&2
wc -l <requests
"""
PBS_REQUEST, SGE_REQUEST = "-l select=1:ncpus=1:mem=701mb -l walltime=480", "-l h_vmem=2701M,h_rt=480"
QUICKLY = "--latency-wait=1", "--seconds-between-status-checks=1"


def mock_scheduler(folder, qstat):
    """The environment in which its commands come first."""
    (tools := folder / "bin").mkdir()
    (tools / "qsub").write_text(MOCK_QSUB)
    (tools / "qstat").write_text(f"#!/bin/sh\n{qstat}\n")
    (tools / "qdel").write_text('#!/bin/sh\necho "$@" >>deleted\n')
    for tool in tools.iterdir():
        tool.chmod(0o755)
    return environment(PATH=f"{tools}:{environment()['PATH']}")


@pytest.mark.parametrize(
    ("profile", "qstat", "request_made"),
    [
        (
            "pbs",
            '[ "$1" = -x ] && echo "PBS keeps no job history" || echo "qstat: Unknown Job Id $2"',
            PBS_REQUEST,
        ),
        (
            "pbs",
            '[ "$1" = -x ] && echo "    Exit_status = $(($3 == 1))" || echo "qstat: Job has finished"',
            PBS_REQUEST,
        ),
        ("sge", 'echo "Following jobs do not exist"', SGE_REQUEST),
        (
            "sge",
            '[ "$2" = 1 ] && echo "error reason    1: no folder" || echo "Following jobs do not exist"',
            SGE_REQUEST,
        ),
    ],
    ids=["pbs", "pbs with history", "sge", "sge error state"],
)
def test_generic_profiles_retry_a_killed_job_on_a_mock_scheduler(tmp_path, profile, qstat, request_made):
    (tmp_path / "mine.yaml").write_text(
        "grid: 8x8\nactive: [16, 20]\nseeds: 2\nvariants: {tabu: {steps: 50}}"
    )
    fas("init", cwd=tmp_path)
    mocked, options = mock_scheduler(tmp_path, qstat), ["--profile", f"workflow/profiles/{profile}", *QUICKLY]
    fas("study", "mine.yaml", "results/mine/study.nc", *options, cwd=tmp_path, env=mocked)
    first, _retry = (tmp_path / "requests").read_text().splitlines()
    assert request_made in first
    assert "-N fas-short_search" in first  # both parts, one after the other
    assert (tmp_path / "deleted").exists() == ("error reason" in qstat)
    assert xr.load_dataset(tmp_path / "results/mine/study.nc").psll_db.count() == 4


def test_an_earlier_page_does_not_pass_for_that_of_a_lost_job(tmp_path):
    fas("init", cwd=tmp_path)
    (tmp_path / "study.yaml").write_text("grid: 8x8\nactive: 16\nseeds: 2\nvariants: {tabu: {steps: 50}}")
    fas("study", "study.yaml", cwd=tmp_path)
    (figure := tmp_path / "results/study/figures/distributions.pdf").unlink()
    mocked = mock_scheduler(tmp_path, 'echo "Following jobs do not exist"')
    run(
        [sys.executable, "-m", "snakemake", "--profile=workflow/profiles/sge", *QUICKLY], tmp_path, env=mocked
    )
    assert (tmp_path / "requests").read_text().count("-N fas-draw") == 2
    assert figure.exists()
