"""Growth with the grid, at the paper's fill of about 12 %, on one core"""

import tempfile
import tracemalloc
from functools import partial

import fas
from benchmarks.common import FAS, command, interleaved, print_table, random_layouts
from fas.kernel import plan, scorer
from fas.pattern import meter

SIZES = {50: 300, 100: 1200, 160: 3000, 200: 4800, 256: 7800}


def main() -> None:
    tasks, memory = [], []
    for cached in (meter.meter_for, meter._meter, scorer.scorer_for, plan.make_plans, plan._sampled):
        cached.cache_clear()
    fas.psll(random_layouts((8, 8), 9, 1), fas.Grid(8, 8))
    for size, active in SIZES.items():
        tasks.append(partial(fas.psll, random_layouts((size, size), active, 20), fas.Grid(size, size)))
        tracemalloc.start()
        tasks[-1]()
        memory.append(tracemalloc.get_traced_memory()[0] / 1e6)
        tracemalloc.stop()
    seconds = interleaved(tasks, 15) / 20
    with tempfile.TemporaryDirectory() as folder:
        search = [*FAS, "optimize", "--steps", 200]
        command([*search, "--grid=8x8", "--active=9"], folder)
        peaks = [command([*search, f"--grid={n}x{n}", f"--active={m}"], folder)[1] for n, m in SIZES.items()]
    rows = (
        [
            f"{n}×{n}",
            m,
            f"{t * 1e6:,.0f}",
            f"{t / seconds[0]:.0f}×",
            f"{(n / 50) ** 3:.0f}×",
            f"{mb:.1f}",
            f"{peak:.0f}",
        ]
        for (n, m), t, mb, peak in zip(SIZES.items(), seconds, memory, peaks, strict=True)
    )
    print_table(
        ["Grid", "M", "µs a layout", "Time", "Arithmetic (n³)", "Kernel MB", "`fas optimize` MB"], rows
    )
