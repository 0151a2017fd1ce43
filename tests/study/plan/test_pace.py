"""Estimates follow the machine."""

import itertools

import pytest

from fas.formats.stored.netcdf import read_run
from fas.study.invocation import Invocation
from fas.study.plan.config import read_studies
from fas.study.plan.jobs import carry_out, pack
from fas.study.plan.pace import paced, slowness
from fas.study.plan.sweep import expand
from fas.study.workflow import plan


def sweep_of(folder, text):
    (folder / "mine.yaml").write_text(text)
    return expand(read_studies([folder / "mine.yaml"], {})[0])


def test_a_clock_that_runs_three_times_as_fast_is_a_machine_a_third_as_fast(monkeypatch):
    def measured(tick):
        ticks = itertools.count(0, tick)
        monkeypatch.setattr("fas.study.plan.pace.time.thread_time", lambda: next(ticks))
        return slowness(None)

    assert measured(0.003) / measured(0.001) == pytest.approx(3, rel=0.05)


def test_a_slow_machine_announces_more_and_its_jobs_ask_for_more(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sweep_of(tmp_path, "grid: 50x50\nactive: 300\nseeds: 20\nvariants: [tabu]")
    seconds, minutes, announced = [], [], []
    for slower in (2, 8):
        monkeypatch.setattr("fas.study.plan.pace.slowness", lambda cores, slower=slower: slower)
        (job,) = plan([tmp_path / "mine.yaml"], {}, Invocation([], None)).jobs
        seconds.append(job.seconds)
        minutes.append(job.minutes_allowed(1))
        announced.append(int(capsys.readouterr().err.partition("estimated ")[2].partition(" min")[0]))
    assert seconds[1] / seconds[0] == pytest.approx(4)
    assert announced[1] / announced[0] == pytest.approx(4, rel=0.2)
    assert minutes[1] > 2 * minutes[0]


def test_a_budget_in_seconds_is_the_same_on_any_machine(tmp_path):
    sweep = sweep_of(tmp_path, "grid: 8x8\nactive: 16\nvariants: {iga: {seconds: 60}}")
    assert paced(sweep, tmp_path, 5).series[0].needs.seconds == pytest.approx(60, abs=0.5)


def test_stored_runs_tell_the_time_of_further_seeds(tmp_path):
    text = "grid: 8x8\nactive: 16\nseeds: {}\nvariants: {{iga: {{generations: 3}}}}"
    carry_out(pack([sweep_of(tmp_path, text.format(2))], tmp_path, 1)[0], tmp_path)
    taken = [read_run(path).values["cpu_seconds"] for path in tmp_path.glob("*/seed-*.nc")]
    (series,) = paced(sweep_of(tmp_path, text.format(5)), tmp_path, 0).series
    assert series.needs.seconds == pytest.approx(sum(taken) / 2)
