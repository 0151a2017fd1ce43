"""The tabu search's second half: planned counts, and the exchanges that keep them."""

from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import fas
from fas.search.tabu.counts import Planner, has_free_lines
from fas.search.tabu.walker import Walker
from tests import reference


def cut_db(counts, spacing=0.5):
    """The PSLL of a linear array with these weights, beyond the paper's main lobe."""
    counts = np.asarray(counts)
    u = np.linspace(1 / (counts.shape[-1] * spacing), 1, 2000)
    field = counts @ np.exp(2j * np.pi * spacing * np.outer(np.arange(counts.shape[-1]), u))
    return 20 * np.log10(abs(field).max(axis=-1) / counts.sum(axis=-1))


def planned(problem, rng, steps):
    walker = Walker(problem, rng)
    planner = Planner(problem, walker.best_layout)
    planner.advance(steps, rng)
    return walker, planner, planner.fitted(walker.best_layout, rng)


def test_the_planner_finds_the_best_of_all_counts():
    every = [counts for counts in product(range(5), *[range(7)] * 4, range(5)) if sum(counts) == 15]
    _, planner, _ = planned(fas.Problem("6x6", 15), np.random.default_rng(0), 300)
    assert planner.level_db == pytest.approx(cut_db(every).min(), abs=0.01)


def test_a_layout_takes_on_the_planned_counts():
    _, planner, layout = planned(fas.Problem("50x50", 300), np.random.default_rng(0), 1500)
    level = max(cut_db(layout.sum(axis=0)), cut_db(layout.sum(axis=1)))
    assert planner.level_db == pytest.approx(level, abs=0.02)
    assert -20.76 < level < -20.58  # the first is the Dolph–Chebyshev limit


@given(
    shape=st.tuples(st.integers(2, 24), st.integers(2, 24)),
    fill=st.floats(0.05, 1),
    aperture=st.sampled_from(["rectangle", "circle"]),
    forced=st.booleans(),
)
def test_exchanges_keep_the_counts_the_rules_and_the_field(shape, fill, aperture, forced):
    spacing, rng = (0.6, 0.7), np.random.default_rng(0)
    rules = {"aperture": aperture, "forced_on": [(shape[0] // 2, shape[1] // 2)] * forced, "corners": True}
    try:
        problem = fas.Problem(fas.Grid(*shape, spacing), fill=fill, **rules)
    except fas.InputError as error:  # a grid so small that its main lobe covers everything
        assume("no sidelobe region" not in str(error))
        raise
    walker, _, start = planned(problem, rng, 20)
    walker.hold_counts(start)
    walker.advance(30, rng)
    layout, spectrum, field = walker.layout.reshape(shape), walker._spectrum, walker._cost.field
    assert problem.violation(start) is problem.violation(layout) is None
    assert all((layout.sum(axis=axis) == start.sum(axis=axis)).all() for axis in (0, 1))
    x, y = ((np.argwhere(layout) - (np.array(shape) - 1) / 2) * spacing).T
    expected = np.exp(2j * np.pi * np.outer(spectrum.u, x)) @ np.exp(2j * np.pi * np.outer(y, spectrum.v))
    assert abs(field.re + 1j * field.im - expected)[spectrum.weights > 0].max(initial=0) < 1e-3


@pytest.mark.parametrize(("shape", "active"), [((30, 21), 150), ((9, 40), 300)])
def test_the_shortlist_holds_the_best_of_all_pairs(shape, active):
    rng = np.random.default_rng(0)
    walker, _, start = planned(fas.Problem(fas.Grid(*shape), active), rng, 20)
    walker.hold_counts(start)
    walker.advance(1, rng)
    work, arrivals = walker._exchanges, walker._walk.merits[: start.size].reshape(shape).astype(float)
    rows, columns = work.places[:, :active]
    assert {*zip(rows, columns, strict=True)} == {*map(tuple, np.argwhere(start))}
    one_way = work.mover_merits[:active, None] + arrivals[rows[:, None], columns]
    merits = (
        one_way + one_way.T - work.second_order[abs(rows[:, None] - rows), abs(columns[:, None] - columns)]
    )
    best = np.sort(merits[np.tril_indices(active, -1)])[::-1][: len(work.shortlist)]
    assert work.shortlist_merits == pytest.approx(best, abs=1e-4 * abs(best).max())


def test_exchanges_pass_the_level_at_which_swaps_stall(monkeypatch):
    problem = fas.Problem("30x30", 200)
    first, again = (fas.optimize(problem) for _ in range(2))
    monkeypatch.setattr("fas.search.tabu.search.has_free_lines", lambda problem: False)
    assert (first.layout == again.layout).all()
    assert reference.grid_psll(first.layout) < reference.grid_psll(fas.optimize(problem).layout) - 0.04


@pytest.mark.parametrize(
    "settings", [{"grid": "1x40"}, {"symmetry": "point"}, {"min_distance": 0.6}, {"ports": "triangular"}]
)
def test_no_exchanges_where_they_would_break_a_rule_or_miss_the_cuts(settings):
    assert not has_free_lines(fas.Problem(**{"grid": "10x10", "active": 20, **settings}))
