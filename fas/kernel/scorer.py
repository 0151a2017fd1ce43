"""The kernel as Python calls it."""

from __future__ import annotations

import copy
import math
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, lru_cache

import numba
import numpy as np

from fas.compiled.decorators import entry
from fas.compiled.simd import Singles
from fas.kernel.exact import Sum, power_at_beam
from fas.kernel.interpolation import BEFORE
from fas.kernel.patches import Patch, as_arrays, with_mirrors
from fas.kernel.peak import highest_peak, list_ports
from fas.kernel.plan import Plans, Scratches, for_other_ports, make_plans, make_scratches
from fas.kernel.transform import fold_positions
from fas.model.drive import is_broadened
from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.grid import Geometry, centred_positions

_SAMPLES_PER_THREAD = 500_000  # less work than this does not repay starting a thread


class Scorer:
    """Finds peaks over the half-plane `patches` of one grid. Any thread may call it."""

    def __init__(
        self, grid: Geometry, patches: tuple[Patch, ...], tapered: bool = False, wide_beam: bool = False
    ) -> None:
        self.plans = make_plans(grid, patches, tapered, wide_beam)
        self._grid, self._patches = grid, patches
        self._tables = as_arrays(patches)[1:]
        self._points = centred_positions(grid)
        self.unit_drive = np.tile(np.array([1, 0], np.float32), (len(grid.positions), 1))
        self._local = threading.local()

    @property
    def scratches(self) -> Scratches:
        """This thread's. Moved copies share them with any that have as many distinct x and y."""
        known, folding = vars(self._local), self.plans[0].folding
        if (key := f"{len(folding.xs)} by {len(folding.ys)}") not in known:
            known[key] = make_scratches(self.plans)
        return known[key]

    def moved(self, shifts: Floats) -> Scorer:
        """With each port a little off its place, which is far quicker than a new one."""
        moved = copy.copy(self)
        moved._points = self._points + shifts
        folding = fold_positions(moved._points)
        moved.plans = for_other_ports(self.plans[0], folding), for_other_ports(self.plans[1], folding)
        return moved

    @cached_property
    def _for_wide_beams(self) -> Scorer:
        return Scorer(self._grid, self._patches, wide_beam=True)

    def peaks(self, layouts: Mask, drive: Singles | None = None, is_broad: bool = False) -> Floats:
        """Rows of (level in dB, Δu, Δv), on the calling thread. The level is −inf where no lobe counts.

        The beam of a drive that `is_broad` may have several tops.
        """
        stack = np.require(layouts.reshape(-1, len(self.unit_drive)), requirements=("C", "W"))
        result = np.empty((len(stack), 3))
        drive = self.unit_drive if drive is None else drive
        if len(self.plans[0].transform.along_v):
            _score(self.plans, *self._tables, stack, drive, is_broad, self.scratches, result)
        else:
            for k, layout in enumerate(stack):
                self._sample(self._points[layout], drive[layout] @ np.array([1, 1j]))
                _score(
                    self.plans,
                    *self._tables,
                    stack[k : k + 1],
                    drive,
                    is_broad,
                    self.scratches,
                    result[k : k + 1],
                )
        if self.plans[1].cells.skips_beam and (is_wide := np.isnan(result[:, 0])).any():
            result[is_wide] = self._for_wide_beams.peaks(stack[is_wide], drive)
        return result

    def _sample(self, points: Floats, currents: Complexes) -> None:
        """Fill both plans' fields by a non-uniform FFT."""
        import finufft

        for plan, scratch in zip(self.plans, self.scratches, strict=True):
            cells, shape = plan.cells, scratch.field.re.shape
            x, y = 2 * np.pi * points[:, 0] * cells.step_u, 2 * np.pi * points[:, 1] * cells.step_v
            centred = currents * np.exp(
                1j * (x * (shape[0] // 2 - cells.origin_i) + y * (shape[1] // 2 - BEFORE))
            )
            field = finufft.nufft2d1(x, y, centred, shape, eps=1e-7, isign=1, nthreads=1, upsampfac=1.25)
            scratch.field.re[:], scratch.field.im[:] = field.real, field.imag

    def levels_db(self, layouts: Mask) -> Floats:
        """The level of each layout, on as many threads as numba may use."""
        stack = layouts.reshape(-1, len(self.unit_drive))
        shares = min(len(stack) * self.plans[1].weights.size // _SAMPLES_PER_THREAD, len(stack))
        if shares < 2 or (threads := min(shares, numba.get_num_threads())) < 2:
            return self.peaks(stack)[:, 0].copy()
        with ThreadPoolExecutor(threads) as pool:
            parts = pool.map(self.peaks, np.array_split(stack, min(shares, 4 * threads)))
            return np.concatenate([part[:, 0] for part in parts])


@lru_cache(maxsize=8)
def scorer_for(grid: Geometry, patches: tuple[Patch, ...]) -> Scorer:
    """The scorer of layouts with equal phases over the whole of `patches`."""
    return Scorer(grid, with_mirrors(patches))


class DrivenScorer:
    """For complex currents: their pattern's lower half is the upper half of the conjugate drive's."""

    def __init__(self, grid: Geometry, patches: tuple[Patch, ...]) -> None:
        self._upper = Scorer(grid, patches, tapered=True)
        self._lower = Scorer(grid, tuple(patch.mirrored() for patch in patches), tapered=True)

    def moved(self, shifts: Floats) -> DrivenScorer:
        moved = copy.copy(self)
        moved._upper, moved._lower = self._upper.moved(shifts), self._lower.moved(shifts)
        return moved

    def peak(self, layout: Mask, currents: Complexes) -> Floats:
        """(level in dB, Δu, Δv) with these currents on the active ports, less the phases that steer."""
        drive = np.zeros_like(self._upper.unit_drive)
        drive[layout.ravel()] = np.c_[currents.real, currents.imag] / np.abs(currents).max()
        is_broad = is_broadened(currents)
        upper = self._upper.peaks(layout, drive, is_broad)[0]
        drive[:, 1] *= -1
        lower = self._lower.peaks(layout, drive, is_broad)[0]
        return upper if upper[0] >= lower[0] else lower * (1, -1, -1)


@entry
def _score(
    plans: Plans,
    table: Floats | None,
    envelope: Floats | None,
    layouts: Mask,
    drive: Singles,
    is_broad: bool,
    scratches: Scratches,
    result: Floats,
) -> None:
    listed = scratches[0].ports
    for k in range(len(layouts)):
        ports = listed[: list_ports(layouts[k], listed)]
        exact = Sum(
            plans[0].folding, ports, drive, scratches[0].phasors, power_at_beam(drive, ports), is_broad
        )
        peak = highest_peak(plans, table, envelope, exact, scratches)
        result[k, 0] = 10 * math.log10(peak.level / exact.at_beam)
        result[k, 1], result[k, 2] = peak.u, peak.v
