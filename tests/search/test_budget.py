import numpy as np
import pytest

import fas
from fas.search.budget import Budget
from fas.search.objective import Objective


def answered():
    objective = Objective(fas.Problem("4x4", 4))
    objective.offer(np.ones(16, bool), -1.0)
    return objective


def spent(part):
    before = part.done
    while part.lasts():
        part.spend_up_to(7)
    return part.done - before


def test_parts_share_what_is_left():
    budget = Budget(objective := answered(), 100)
    assert spent(budget.part(0.4)) == 40
    assert [spent(part) for part in budget.parts(3)] == [20, 20, 20]
    assert (budget.lasts(), objective.evaluations) == (False, 100)


def test_it_lasts_until_there_is_an_answer():
    assert Budget(Objective(fas.Problem("4x4", 4)), 0).lasts()
    assert not Budget(answered(), 0).lasts()


def test_a_request_to_stop_ends_every_part():
    budget = Budget(answered(), 100, progress=lambda fraction, _: fraction > 0.1)
    assert (spent(budget.part(0.5)), spent(budget)) == (14, 0)


def test_steps_that_gain_nothing_leave_few_records():
    budget = Budget(answered(), 100_000)
    while budget.lasts():
        budget.spend(1)
    assert 100 < len(budget.history()) < 1000


@pytest.mark.parametrize("is_timed", [False, True])
@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({}, 70),
        ({"least": 140}, 140),
        ({"least": 7000}, 700),
        ({"most": 21}, 21),
        ({"least": 7, "most": 700}, 70),
    ],
)
def test_a_part_takes_its_share_within_its_limits(monkeypatch, is_timed, limits, expected):
    """Here a step takes a second."""
    clock = []
    monkeypatch.setattr("fas.search.budget.working_seconds", lambda: clock[0].done if clock else 0)
    clock.append(budget := Budget(answered(), 700, seconds=700 if is_timed else None))
    assert spent(budget.part(0.1, **limits)) == expected


def test_steps_beforehand_come_on_top_and_need_no_answer():
    budget = Budget(Objective(fas.Problem("4x4", 4)), 100)
    assert (spent(budget.beforehand(0.5, most=30)), budget.done) == (30, 0)
