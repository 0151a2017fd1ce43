"""The kernel on the layouts that a tabu walk visits, against itself with 2.6 times the samples per axis"""

import numpy as np

import fas
from fas.kernel import plan
from fas.kernel.patches import problem_patches, with_mirrors
from fas.kernel.scorer import Scorer
from fas.search.tabu.walker import Walker


def main() -> None:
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
    print(f"{misses} of {np.size(errors):,} differ by over 0.01 dB; the most is {np.max(errors):.4f}.")
