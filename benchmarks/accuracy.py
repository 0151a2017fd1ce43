"""The kernel against denser samples on tabu walks, and against the float64 reference under elements"""

import numpy as np

import fas
from benchmarks.common import print_table
from fas.kernel import plan
from fas.kernel.patches import with_mirrors
from fas.kernel.scorer import Scorer
from fas.kernel.selections import problem_patches
from fas.search.tabu.walker import Walker
from tests.kernel import lobes

SEEDS = range(1000, 1100)


def main() -> None:
    on_tabu_walks()
    print_table(
        ["Element", "Rule", "Cases", "Off by over 0.01 dB", "Worst (dB)"],
        (under_element(element, rule) for element in lobes.ELEMENTS for rule in lobes.RULES),
    )


def under_element(element: str, rule: str) -> list[object]:
    cases = (lobes.random_case(seed, element, array, rule) for seed in SEEDS for array in lobes.ARRAYS)
    errors = np.abs([lobes.error_db(case) for case in cases])
    return [element, rule, len(errors), (errors > 0.01).sum(), f"{errors.max():.4f}"]


def on_tabu_walks() -> None:
    rng, errors = np.random.default_rng(0), []
    for index in range(300):
        shape, spacing = rng.integers(8, 45, 2), (0.5, 0.5) if index % 2 else rng.uniform(0.3, 0.9, 2)
        region = {
            "mainlobe": {"ellipse" if index % 2 else "box": rng.uniform(1, 2.2, 2) / shape / spacing},
            "beams": (rng.uniform(0, 50), rng.uniform(0, 360)),
            "element": 1,
        }
        region = {
            key: value for (key, value), k in zip(region.items(), (3, 5, 7), strict=True) if index % k == 0
        }
        problem = fas.Problem(fas.Grid(*shape, spacing), fill=rng.uniform(0.08, 0.8), **region)
        walker, layouts = Walker(problem, rng), []
        for steps in [300] + [3] * 499:
            walker.advance(steps, rng)
            layouts.append(walker.layout.copy())
        patches = problem_patches(problem)
        ordinary = Scorer(problem.grid, with_mirrors(patches))
        usual, plan.OVERSAMPLING = plan.OVERSAMPLING, 9
        plan.make_plans.cache_clear()
        dense = Scorer(problem.grid, with_mirrors(patches))
        plan.OVERSAMPLING = usual
        errors.append(np.abs(ordinary.levels_db(np.array(layouts)) - dense.levels_db(np.array(layouts))))
    misses = (np.array(errors) > 0.01).sum()
    print(f"{misses} of {np.size(errors):,} differ by over 0.01 dB; the most is {np.max(errors):.4f}.\n")
