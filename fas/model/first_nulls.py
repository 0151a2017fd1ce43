"""The first nulls of a filled aperture, within which a search holds its beam by default."""

from __future__ import annotations

import numpy as np

from fas.model.numpy_types import Floats
from fas.model.ports.area import Area
from fas.model.ports.chosen import Chosen
from fas.model.ports.grid import SAME_POSITION, Geometry, Grid, Ports
from fas.model.ports.settings import aperture_mask, circle_radius
from fas.model.region import DEFAULT_MAINLOBE, MainLobe

_DISC_NULL = 0.61  # in u, for a disc with a radius of one wavelength: the first zero of J₁, over 2π
_AZIMUTHS = np.radians(np.arange(0, 180, 15))
_BINS, _PADDING = 512, 128  # of a projection; they find its null to about 0.5 %
_MOST_SLANT = 2.5  # a longer beam, such as the fan of a slanted line, is held by no shape
_NO_LIMIT = 9.0  # a half-width beyond every direction


def filled_mainlobe(geometry: Geometry | Area, aperture: str | Chosen) -> MainLobe:
    if not isinstance(geometry, Ports) and isinstance(aperture, str):
        if aperture == "rectangle" or not all(geometry.aperture):
            return MainLobe("box")
        null = _DISC_NULL / circle_radius(geometry)
        return MainLobe("ellipse", (null, null))
    assert not isinstance(geometry, Area)
    is_inside = aperture_mask(geometry, aperture)
    if (isinstance(geometry, Grid) and is_inside.all()) or is_inside.sum() < 2:
        return MainLobe("box")
    return _fitted(geometry.positions[is_inside.ravel()])


def _fitted(points: Floats) -> MainLobe:
    """The box or the ellipse that follows the first nulls of these ports more closely."""
    spreads = points.std(axis=0)
    if spreads.min() < SAME_POSITION:
        half_u, half_v = (_Cut(axis).null for axis in points.T)
        return MainLobe("box", (half_u, half_v))
    # Scaled to equal spreads, a rectangle's nulls lie on a square, and an ellipse's on a circle.
    headings = np.c_[np.cos(_AZIMUTHS), np.sin(_AZIMUTHS)]
    cuts = [_Cut(points / spreads @ heading) for heading in headings]
    nulls, norms = np.array([cut.null for cut in cuts]), {"box": np.abs(headings).max(axis=1), "ellipse": 1.0}
    shape = min(norms, key=lambda name: np.log(nulls * norms[name]).std())
    # A slanted beam is longer than either shape, which must then still hold it down to the sidelobes.
    sidelobe = max(cut.sidelobe for cut in cuts)
    widths = np.array([cut.width_at(sidelobe) for cut in cuts])
    typical, longest = np.median(nulls * norms[shape]), np.max(widths * norms[shape])
    if longest > _MOST_SLANT * typical:
        return DEFAULT_MAINLOBE
    half_u, half_v = (max(typical, longest) / spreads).tolist()
    return MainLobe(shape, (half_u, half_v))


class _Cut:
    """The field of ports at these places along a line, from its beam to the end of its first sidelobe."""

    def __init__(self, places: Floats) -> None:
        extent = max(float(np.ptp(places)), SAME_POSITION)
        counts = np.bincount(np.rint((places - places.min()) / extent * _BINS).astype(int))
        self._field = np.abs(np.fft.rfft(counts, _BINS * _PADDING))
        self._step = 1 / _PADDING / extent
        dip = int(np.argmax(np.r_[np.diff(self._field) > 0, True]))
        self.null = min(dip * self._step, _NO_LIMIT) if extent > SAME_POSITION else _NO_LIMIT
        self.sidelobe = float(self._field[dip : 2 * dip].max()) if self.null < _NO_LIMIT else 0.0

    def width_at(self, field: float) -> float:
        """The offset at which the beam has fallen to this field, or to its null."""
        return min(int(np.argmax(np.r_[self._field < field, True])) * self._step, self.null)
