"""What a user waits for"""

import tempfile

import numpy as np

from benchmarks.common import FAS, command, print_table, random_layouts


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(f"{folder}/mask.csv", random_layouts((50, 50), 300, 1)[0], fmt="%d")
        np.savetxt(f"{folder}/free.txt", np.random.default_rng(0).uniform(0, 60, (2000, 2)))
        search = "optimize --grid 50x50 --active 300"
        steps = [
            ("`fas --help`", "--help", 5),
            ("first `fas evaluate`, which compiles", "evaluate mask.csv", 1),
            ("first `fas optimize`, which compiles", search, 1),
            ("`fas optimize` after that", search, 3),
            ("`fas evaluate`, a 50×50 mask", "evaluate mask.csv", 5),
            ("`fas evaluate`, 2,000 free ports over 60 λ", "evaluate free.txt --unit wavelength", 3),
        ]
        rows, cache = [], folder
        for name, arguments, times in steps:
            if name.startswith("first"):
                cache = tempfile.mkdtemp(dir=folder)
            runs = [
                command([*FAS, *arguments.split()], folder, NUMBA_CACHE_DIR=cache)[:2] for _ in range(times)
            ]
            rows.append([name, f"{np.median(runs, axis=0)[0]:.2f}", f"{np.max(runs, axis=0)[1]:.0f}"])
    print_table(["Command", "Seconds", "MB"], rows)
