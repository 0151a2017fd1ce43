"""The first nulls of a filled aperture, within which a search holds its beam by default."""

from __future__ import annotations

import numpy as np

from fas.model.numpy_types import Floats
from fas.model.ports.area import Area
from fas.model.ports.chosen import Chosen
from fas.model.ports.grid import SAME_POSITION, Geometry, Grid, Ports
from fas.model.ports.settings import aperture_mask, circle_radius
from fas.model.region import MainLobe

_DISC_NULL = 0.61  # in u, for a disc with a radius of one wavelength: the first zero of J₁, over 2π
_AZIMUTHS = np.radians(np.arange(0, 180, 15))
_BINS, _PADDING = 512, 128  # of a projection; they find its null to about 0.5 %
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
        half_u, half_v = map(_first_null, points.T)
        return MainLobe("box", (half_u, half_v))
    # Scaled to equal spreads, a rectangle's nulls lie on a square, and an ellipse's on a circle.
    headings = np.c_[np.cos(_AZIMUTHS), np.sin(_AZIMUTHS)]
    nulls = np.array([_first_null(points / spreads @ heading) for heading in headings])
    sizes = {"box": nulls * np.abs(headings).max(axis=1), "ellipse": nulls}
    shape = min(sizes, key=lambda name: np.log(sizes[name]).std())
    # Most nulls lie further out than the lower quartile, so little of a sidelobe can hide within it.
    half_u, half_v = (np.quantile(sizes[shape], 0.25) / spreads).tolist()
    return MainLobe(shape, (half_u, half_v))


def _first_null(places: Floats) -> float:
    """The first dip of the pattern of ports at these places along a line."""
    if (extent := float(np.ptp(places))) < SAME_POSITION:
        return _NO_LIMIT
    counts = np.bincount(np.rint((places - places.min()) / extent * _BINS).astype(int))
    field = np.abs(np.fft.rfft(counts, _BINS * _PADDING))
    return int(np.argmax(np.r_[np.diff(field) > 0, True])) / _PADDING / extent
