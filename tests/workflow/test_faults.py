import os
import resource
import shlex
import signal
import subprocess

import pytest
import xarray as xr

from tests.helpers import (
    assert_same_results,
    collect_study,
    environment,
    fas,
    run_files,
    snakemake,
    snakemake_command,
    study_in_process,
    wait_for,
)

pytestmark = pytest.mark.workflow
STUDY = "grid: 20x20\nactive: 60\nseeds: 16\nvariants: {iga: {generations: 200}}\n"
SHORT = STUDY.replace("16", "3").replace("200", "2")
BUILD = ("results/mine/study.nc", "--configfile", "mine.yaml")


def start(folder, *arguments):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen(
        snakemake_command(*BUILD, *arguments), cwd=folder, env=environment(), start_new_session=True, **quiet
    )


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_the_same_command_finishes_an_interrupted_study(tmp_path, stop):
    undisturbed = xr.load_dataset(study_in_process(tmp_path, STUDY))
    finished = {}
    for moment in (
        lambda: len(run_files(tmp_path)) >= 2,
        lambda: list(tmp_path.glob("results/logs/collect/*")),
    ):
        wait_for(moment, process := start(tmp_path))
        os.killpg(process.pid, stop)
        process.wait()
        assert finished.items() <= run_files(tmp_path).items()
        finished = run_files(tmp_path)
    assert_same_results(collect_study(tmp_path, STUDY), undisturbed)
    assert run_files(tmp_path) == finished


def test_a_users_workflow_profile_still_resumes_after_a_kill(tmp_path):
    (tmp_path / "mine.yaml").write_text(STUDY)
    (tmp_path / "own").mkdir()
    (tmp_path / "own/config.yaml").write_text("printshellcmds: true")
    # Only Snakemake dies, so its job goes on to write an output that stays marked as incomplete.
    wait_for(lambda: run_files(tmp_path), process := start(tmp_path, "--workflow-profile=own"))
    process.kill()
    process.wait()
    wait_for(lambda: list(tmp_path.glob("results/runs/parts/**/*.nc")))
    finished = run_files(tmp_path)
    assert "job collect" in snakemake(*BUILD, "--workflow-profile=own", cwd=tmp_path).output
    assert run_files(tmp_path) == finished
    assert "Nothing to be done" in snakemake(*BUILD, "--workflow-profile=own", cwd=tmp_path).output


def test_a_second_study_in_one_folder_waits_its_turn(tmp_path):
    (tmp_path / "mine.yaml").write_text(STUDY.replace("200", "100000"))
    wait_for(lambda: list(tmp_path.glob("results/logs/search/*")), process := start(tmp_path))
    try:
        assert "another study is running" in snakemake(*BUILD, cwd=tmp_path, ok=False).output
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def test_damaged_runs_are_named_and_the_remedy_works(tmp_path):
    good = collect_study(tmp_path, SHORT)
    cut, swapped, intact = sorted(run_files(tmp_path))
    cut.write_bytes(cut.read_bytes()[:-100].rstrip(b"\0")[:-1])
    swapped.write_bytes(intact.read_bytes())
    (tmp_path / "results/mine/study.nc").write_bytes(b"also damaged")
    output = snakemake(*BUILD, cwd=tmp_path, ok=False).output
    assert not (tmp_path / "results/mine/study.nc").exists()
    remedy = shlex.split(next(line for line in output.splitlines() if line.startswith("  rm ")))
    assert [tmp_path / name for name in remedy[1:]] == [cut, swapped]
    subprocess.run(remedy, cwd=tmp_path, check=True)
    assert_same_results(collect_study(tmp_path, SHORT), good)


def test_a_damaged_part_is_named_and_made_again_without_a_search(tmp_path):
    good, before = collect_study(tmp_path, SHORT), run_files(tmp_path)
    (part,) = tmp_path.glob("results/runs/parts/20x20/M60/iga/*.nc")
    part.write_bytes(part.read_bytes()[:2000])
    (tmp_path / "results/mine/study.nc").unlink()
    assert f"  rm {part.relative_to(tmp_path)}\n" in snakemake(*BUILD, cwd=tmp_path, ok=False).output
    part.unlink()
    assert_same_results(collect_study(tmp_path, SHORT), good)
    assert run_files(tmp_path) == before


def test_a_full_disk_leaves_no_half_written_dataset(tmp_path):
    (tmp_path / "mine.yaml").write_text(SHORT)

    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    assert (
        "cannot write results/mine/study.nc"
        in snakemake(*BUILD, cwd=tmp_path, ok=False, preexec_fn=little_room).output
    )
    assert not list(tmp_path.glob("results/mine/*"))


def test_an_unwritable_results_folder(tmp_path):
    (tmp_path / "mine.yaml").write_text(SHORT)
    (tmp_path / "results").symlink_to("/proc")
    assert "cannot write results" in fas("study", "mine.yaml", cwd=tmp_path, ok=False).output


def test_bad_input_stops_before_any_job(tmp_path):
    (tmp_path / "mine.yaml").write_text(SHORT + "active: 5\n")
    assert "mine.yaml, line 5: found duplicate key" in snakemake(*BUILD, cwd=tmp_path, ok=False).output
    assert not (tmp_path / "results").exists()


def test_jobs_keep_to_one_thread(tmp_path):
    (tmp_path / "probe.py").write_text(
        "import os, fas, numba, numpy\n"
        "def search(problem, objective, rng):\n"
        "    numpy.ones((600, 600)) @ numpy.ones((600, 600))\n"
        "    fas.psll(objective.random(3000), problem)\n"
        "    counts = numba.get_num_threads(), len(os.listdir('/proc/self/task'))\n"
        "    print(*counts, end='', file=open('threads', 'w'), flush=True)\n"
        "    return objective.random(1)[0]\n"
    )
    generous = environment(NUMBA_NUM_THREADS="8", OPENBLAS_NUM_THREADS="8")
    collect_study(tmp_path, "grid: 20x20\nactive: 60\nseeds: 1\nvariants: {a: 'probe:search'}", env=generous)
    assert (tmp_path / "threads").read_text() == "1 1"
