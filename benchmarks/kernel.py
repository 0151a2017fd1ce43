"""The true PSLL of one layout of the paper's case, on one core"""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numba
import numpy as np

import fas
from benchmarks.common import PAPER, interleaved, print_table, random_layouts
from benchmarks.other_tools import Sampled
from fas.kernel.selections import sidelobe_patches
from fas.pattern.meter import meter_for
from tests import reference


def main() -> None:
    stacks = {
        "random": random_layouts((50, 50), 300, 100),
        "optimised": np.array([fas.optimize(PAPER, seed=seed, steps=1000).layout for seed in range(100)]),
    }
    others = {"SciPy pruned float32 FFT, 1024²": Sampled(1024), "NumPy fft2, 512²": Sampled(512, False)}
    rows = []
    for kind, stack in stacks.items():
        truth = np.array([reference.grid_psll(layout) for layout in stack[:20]])
        tasks = [partial(fas.psll, stack, PAPER), lambda stack=stack: [fas.psll(x, PAPER) for x in stack]]
        tasks.append(partial(fas.psll, stack, PAPER.grid))
        tasks += [lambda other=other, stack=stack: [other(x) for x in stack[:5]] for other in others.values()]
        seconds = interleaved(tasks, 60) / [100, 100, 100, 5, 5]
        sample = stack[:20]
        first_nulls = [reference.first_null_psll(reference.positions(layout, 0.5)) for layout in sample]
        errors = {
            "fas, a stack": fas.psll(sample, PAPER) - truth,
            "fas, one call each": [fas.psll(layout, PAPER) for layout in sample] - truth,
            "fas, a stack to the first null": fas.psll(sample, PAPER.grid) - first_nulls,
            **{name: [other(layout) for layout in sample] - truth for name, other in others.items()},
        }
        for (name, error), each in zip(errors.items(), seconds, strict=True):
            worst = np.abs(error).max()
            rows.append([kind, name, f"{each * 1e6:,.0f}", f"{seconds[3] / each:.1f}×", f"{worst:.4f}"])
    print_table(["Layouts", "Method", "µs a layout", "Against SciPy", "Worst error of 20 (dB)"], rows)
    _arithmetic(stacks["random"])
    _two_cores(np.tile(stacks["random"], (100, 1, 1)))


def _arithmetic(stack: np.ndarray) -> None:
    matrix = np.ones((768, 768), np.float32)
    kernel, product = interleaved([partial(fas.psll, stack, PAPER), lambda: matrix @ matrix], 100)
    flops = 0
    for plan in meter_for(PAPER.grid, PAPER.region, PAPER.antenna, sidelobe_patches).scorer.plans:
        lanes = plan.weights.shape[2] // len(plan.transform.rows_needed)
        flops += 2 * 4 * len(plan.folding.xs) * lanes * int(plan.transform.rows_needed.sum())
    ours, blas = flops * len(stack) / kernel / 1e9, 2 * 768**3 / product / 1e9
    print(f"Over the whole kernel: {ours:.0f} GFLOP/s, {ours / blas:.0%} of sgemm's {blas:.0f}.")


def _two_cores(stack: np.ndarray) -> None:
    def on(threads: int) -> None:
        numba.set_num_threads(threads)
        fas.psll(stack, PAPER)

    def multiply(threads: int) -> None:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(lambda _: (matrix @ matrix)[0, 0], range(100)))

    matrix = np.ones((512, 512), np.float32)
    if (os.cpu_count() or 1) > 1:
        tasks = [partial(task, threads) for task in (on, multiply) for threads in (2, 1)]
        two, one, blas_two, blas_one = interleaved(tasks, 15)
        print(f"A stack of {len(stack):,} on two cores: {one / two:.2f}× one core.")
        print(f"Independent matrix products on the same two: {blas_one / blas_two:.2f}×.")
