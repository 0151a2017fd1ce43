"""Planning, collecting and drawing a large study"""

import tempfile
from pathlib import Path

from benchmarks.common import FAS, command, print_table

# Real runs with histories as long as the GAs', made as cheap as they come: 5 contenders on 10 seeds, and
# 40 or 400 cases. Three settings are swept, so every part of the report is made.
STUDY = """
name: large
grid: 8x8
active: {active}
scan: {scans}
seeds: 10
variants:
  random: {{population: 4}}
  cga: {{population: 4}}
  iga: {{population: 4, elites: [0, 1, 2]}}
"""


def study_text(scans: int) -> str:
    return STUDY.format(active=list(range(10, 30)), scans=list(range(scans)))


def main() -> None:
    small, large = measure(scans=2), measure(scans=20)
    rows = []
    for step in small:
        (seconds, megabytes), (more_seconds, more_megabytes) = small[step], large[step]
        times = [f"{seconds:.1f}", f"{more_seconds:.1f}", f"{more_seconds / seconds:.1f}×"]
        memory = [f"{megabytes:.0f}", f"{more_megabytes:.0f}", f"{more_megabytes / megabytes:.1f}×"]
        rows.append([step, *times, *memory])
    print_table(["Step", "2,000 runs (s)", "20,000 (s)", "Ratio", "2,000 (MB)", "20,000 (MB)", "Ratio"], rows)


def measure(scans: int) -> dict[str, tuple[float, float]]:
    """The seconds and the megabytes of each step."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "large.yaml").write_text(study_text(scans))
        build, dataset = [*FAS, "study", "large.yaml", "results/large/study.nc"], "results/large/study.nc"
        steps = {"Planning, with no run stored": command([*build, "-n"], folder)}
        command(build, folder)
        steps["Planning, with every run stored"] = command([*build, "-n"], folder)
        (manifest,) = Path(folder).glob(".fas/manifests/*.json")
        steps["Collecting"] = command([*FAS, "job", "collect", manifest, "--target", dataset], folder)
        steps["Drawing"] = command([*FAS, "report", dataset], folder)
    assert "Nothing to be done" in steps["Planning, with every run stored"][2]
    assert "could not be made" not in steps["Drawing"][2]
    return {step: (seconds, megabytes) for step, (seconds, megabytes, _) in steps.items()}
