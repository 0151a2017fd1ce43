"""The default studies from nothing but compiled code, on two cores and on one"""

import re
import tempfile
import time
from pathlib import Path

from benchmarks.common import FAS, command, print_table
from fas.formats.stored.netcdf import read_run

STUDIES = ("paper", "sweep", "ablation")


def main() -> None:
    rows, seconds = [], {}
    for cores in (2, 1):
        with tempfile.TemporaryDirectory() as folder:
            for algorithm in ("iga", "ift", "tabu"):  # compile first
                command([*FAS, "optimize", "--grid=8x8", "--active=9", f"--algorithm={algorithm}"], folder)
            start = time.time()
            seconds[cores], megabytes, output = command([*FAS, "study", f"--cores={cores}"], folder)
            pages = [Path(folder, "results", name, "index.html").stat().st_mtime - start for name in STUDIES]
            runs = Path(folder).glob("results/runs/*/*.nc")
            searching = sum(read_run(path).values["cpu_seconds"] for path in runs)
        rows.append(
            [
                cores,
                re.search(r"allow (.*) on \d", output)[1],
                *(f"{each:.0f}" for each in (*pages, seconds[cores], megabytes)),
                f"{1 - searching / cores / seconds[cores]:.0%}",
            ]
        )
    pages = [f"`{name}` ready (s)" for name in STUDIES]
    print_table(["Cores", "Announced", *pages, "All (s)", "MB", "Share not spent searching"], rows)
    print(f"Two cores are {seconds[1] / seconds[2]:.2f}× as fast as one.")
