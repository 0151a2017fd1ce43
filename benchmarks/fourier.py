"""`ift` with its defaults against its best fixed clipping level, in dB"""

import fas
from benchmarks.common import print_table

CASES = {
    "300 of 50×50": fas.Problem("50x50", 300),
    "264 of 400 in a line": fas.Problem("400", 264, mainlobe=0.0065),
    "254 of 24×24": fas.Problem("24x24", 254, mainlobe="ellipse:0.12"),
    "100×100 circle, 40 % full": fas.Problem(
        "100x100", fill=0.4, aperture="circle", mainlobe="ellipse:0.032"
    ),
}


def main() -> None:
    def row(name: str, problem: fas.Problem) -> list[object]:
        level_db = fas.optimize(problem, "ift").objective_db
        clips = range(round(level_db) - 8, round(level_db) + 3)
        clip_db = min(
            clips, key=lambda each: fas.optimize(problem, "ift", clip_db=each, trials=3).objective_db
        )
        return [
            name,
            f"{level_db:.2f}",
            clip_db,
            f"{fas.optimize(problem, 'ift', clip_db=clip_db).objective_db:.2f}",
        ]

    print_table(["Case", "Defaults", "Best `clip_db`", "With it"], (row(*case) for case in CASES.items()))
