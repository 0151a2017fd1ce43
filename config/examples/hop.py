import numpy as np


def hop(layout, problem, rng):
    """Move one active port a step along x or y, unless that place is taken."""
    port = rng.choice(np.argwhere(layout))
    step = rng.choice([(1, 0), (-1, 0), (0, 1), (0, -1)])
    target = tuple(np.clip(port + step, 0, np.array(layout.shape) - 1))
    if problem.allowed[target] and not layout[target]:
        layout[tuple(port)], layout[target] = False, True
    return layout
