"""The CPU time of whole studies on a commit and on the working tree: `make study-cost COMMIT=main`.

Both run at once, each on one core and with its code compiled, so that a busy machine slows them alike.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.common import print_table, unpack
from benchmarks.large_study import study_text

ROOT = Path(__file__).resolve().parents[1]
STUDIES = {"The default studies": [], "`large_study`": ["large.yaml"]}


def cpu_seconds(trees: list[Path], arguments: list[str]) -> list[float]:
    """Of a command of each tree, with all that it starts."""
    with tempfile.TemporaryDirectory() as scratch:
        processes = []
        for place, tree in enumerate(trees):
            (folder := Path(scratch, str(place))).mkdir()
            (folder / "large.yaml").write_text(study_text(scans=20))
            command, environment = [sys.executable, "-m", "fas", *arguments], {"PYTHONPATH": str(tree)}
            with (folder / "log").open("w") as log:
                processes.append(
                    subprocess.Popen(
                        command, cwd=folder, env=os.environ | environment, stdout=log, stderr=log
                    )
                )
        ends = [os.wait4(process.pid, 0) for process in processes]
        for place, (_, status, _) in enumerate(ends):
            if status:
                sys.exit(Path(scratch, str(place), "log").read_text()[-3000:])
    return [usage.ru_utime + usage.ru_stime for *_, usage in ends]


def main(commit: str) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        trees = [unpack(commit, Path(folder)), ROOT]
        for algorithm in ("iga", "ift", "tabu"):
            cpu_seconds(trees, ["optimize", "--grid=8x8", "--active=9", f"--algorithm={algorithm}"])
        for name, files in STUDIES.items():
            before, now = cpu_seconds(trees, ["study", *files, "--cores=1"])
            rows.append([name, f"{before:.0f}", f"{now:.0f}", f"{now / before:.2f}×"])
    print_table(["Study", f"{commit} (s)", "Working tree (s)", "Ratio"], rows)


if __name__ == "__main__":
    main(sys.argv[1])
