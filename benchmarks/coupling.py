"""The paper's case as wire dipoles, judged by nec2c, on one core"""

import time
from functools import partial

import fas
from benchmarks.common import PAPER, interleaved, print_table
from fas.formats import solver

SECONDS = 60
OVER_GROUND, FREE_SPACE = PAPER.changed(coupling="wire", ground=0.25), PAPER.changed(coupling="wire")
OTHERS = {
    "130 of 24×24, beam at 25°": fas.Problem("24x24", 130, coupling="wire", beams=(25, 0)),
    "the same over ground, beam at 40°, 45°": fas.Problem(
        "24x24", 130, coupling="wire", ground=0.25, beams=(40, 45)
    ),
    "130 free in 11.5×11.5 λ, beam at 25°": fas.Problem(
        size="11.5x11.5", spacing="free", active=130, min_distance=0.5, coupling="wire", beams=(25, 0)
    ),
}


def main() -> None:
    solving = []

    def judged(layout, problem: fas.Problem) -> list[str]:
        start = time.perf_counter()
        solved = solver.solve(solver.as_wires(fas.Array(layout, problem)))
        solving.append(time.perf_counter() - start)
        return [f"{fas.psll(layout, problem):.2f}", f"{solved.psll_db:.2f}"]

    def coupled(problem: fas.Problem, seconds: float) -> list[str]:
        result = fas.optimize(problem, seconds=seconds)
        return judged(result.layout, result.problem)

    rows = []
    for name, parameters in (("iga", {}), ("tabu", {"seconds": 10})):
        ideal = fas.optimize(PAPER, name, **parameters)
        both = [level for problem in (OVER_GROUND, FREE_SPACE) for level in judged(ideal.layout, problem)]
        rows.append([f"`{name}`, ideal ({ideal.psll_db:.2f})", *both])
    rows.append(
        [f"`tabu`, coupled, {SECONDS} s", *coupled(OVER_GROUND, SECONDS), *coupled(FREE_SPACE, SECONDS)]
    )
    print_table(["Search", "Over ground: model", "NEC", "Free space: model", "NEC"], rows)

    (scoring,) = interleaved([partial(fas.psll, ideal.layout, FREE_SPACE)], 50)
    fastest = min(solving)
    print(
        f"300 coupled ports: {scoring * 1e3:.1f} ms, and nec2c {fastest:.1f} s: {fastest / scoring:,.0f}×.\n"
    )
    print_table(["Case, 15 s", "Model", "NEC"], ([name, *coupled(each, 15)] for name, each in OTHERS.items()))
