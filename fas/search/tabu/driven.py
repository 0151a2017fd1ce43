"""The smooth cost of cost.py for complex currents, whose two half planes differ."""

from __future__ import annotations

import numpy as np

from fas.compiled.decorators import entry
from fas.compiled.simd import Singles
from fas.kernel.patches import Patch
from fas.kernel.transform import sample
from fas.model.numpy_types import Complexes, Indices
from fas.model.ports.grid import Geometry
from fas.search.spectrum import Spectrum, back_to_ports, make_spectrum
from fas.search.tabu.cost import Cost, cost_after_move, load_gradient, make_cost, make_move, press

_VALUE, _GRADIENT, _PRESS = range(3)


class DrivenCost:
    """For one beam at one frequency. Currents are scaled to sum to 1."""

    def __init__(self, grid: Geometry, patches: tuple[Patch, ...]) -> None:
        self._spectra = (
            make_spectrum(grid, patches),
            make_spectrum(grid, tuple(p.mirrored() for p in patches)),
        )
        self._costs = make_cost(self._spectra[0]), make_cost(self._spectra[1])
        self._drive = np.zeros((len(grid.positions), 2), np.float32)
        self._slopes = np.zeros(len(grid.positions), complex)

    def _run(self, task: int, ports: Indices, currents: Complexes, first: float, second: float) -> float:
        return _run(
            task, self._spectra, self._costs, ports, currents, self._drive, first, second, self._slopes
        )

    def value(self, ports: Indices, currents: Complexes, peak: float) -> float:
        return self._run(_VALUE, ports, currents / currents.sum(), peak, 0.0)

    def slopes(
        self, ports: Indices, currents: Complexes, peak: float, pace: float
    ) -> tuple[float, Complexes]:
        """The highest sample, and h with dJ ∝ Re Σ h·dI over all ports. Pressures adapt by `pace`."""
        total = currents.sum()
        top = self._run(_GRADIENT, ports, shares := currents / total, peak, pace)
        return top, (self._slopes - self._slopes[ports] @ shares) / total

    def press(self, du: float, dv: float) -> None:
        self._run(_PRESS, np.zeros(0, np.int32), np.zeros(0, complex), du, dv)


@entry
def _run(
    task: int,
    spectra: tuple[Spectrum, Spectrum],
    costs: tuple[Cost, Cost],
    ports: Indices,
    currents: Complexes,
    drive: Singles,
    first: float,
    second: float,
    slopes: Complexes,
) -> float:
    """One entry compiles faster than one for each task. The lower half takes the conjugates."""
    result = 0.0
    if task == _GRADIENT:
        slopes[:] = 0
    for half in range(2):
        spectrum, cost, sign = spectra[half], costs[half], 1 - 2 * half
        if task == _PRESS:
            if sign * second >= 0:
                press(spectrum, cost, sign * first, sign * second)
            continue
        for k in range(len(ports)):
            drive[ports[k], 0], drive[ports[k], 1] = currents[k].real, sign * currents[k].imag
        sample(spectrum.folding, spectrum.transform, ports, drive, cost.field)
        if task == _VALUE:
            result += cost_after_move(cost, first)[0]
            continue
        result = max(result, make_move(cost))
        # The way back gives real parts, so a quarter turn of the field gives the others.
        for part in range(2):
            load_gradient(cost, first, second * (1 - part))
            back_to_ports(spectrum.back, cost.adjoint)
            factor = complex(1 - part, -sign * part)
            for port in range(len(slopes)):
                slopes[port] += factor * cost.adjoint.values[spectrum.back.slot[port]]
            re, im = cost.field.re, cost.field.im
            for i in range(re.shape[0] * (1 - part)):
                for j in range(re.shape[1]):
                    re[i, j], im[i, j] = im[i, j], -re[i, j]
    return result
