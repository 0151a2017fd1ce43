"""Coupled levels over a whole scan cone and band, against plain sums under a dense set of beams."""

import numpy as np
import pytest
import skrf

import fas
from fas.model.antenna.dipole import Dipole, mutual_impedance
from tests import reference

GRID = fas.Grid(7, 7)


def wire_ohms(points, ground, ratio):
    dipole, (dx, dy) = Dipole(0.47, 0.002, ground).at(ratio), np.abs(points[:, None] - points).T * ratio
    image = mutual_impedance(dipole, dx, np.hypot(dy, 2 * dipole.ground)) if ground else 0
    return mutual_impedance(dipole, dx, dy) - image


def dense_level(array, ohms, ratio, beams):
    """Outside the box, on samples; then exactly, under the three worst beams."""
    points, element = array.positions * ratio, array.antenna.element_power
    half_widths = np.divide(reference.box(GRID.shape, 0.5), ratio)
    axis = np.linspace(-1, 1, 101)

    def drive(beam):
        voltages = np.exp(-2j * np.pi * points @ reference.cosines(*beam))
        return np.linalg.solve(ohms + 50 * np.eye(len(points)), voltages) / voltages

    def sampled(beam):
        bu, bv = reference.cosines(*beam)
        u, v = axis[:, None], axis
        counts = (np.hypot(u, v) <= 1) & ((abs(u - bu) >= half_widths[0]) | (abs(v - bv) >= half_widths[1]))
        return (reference.power(points, u - bu, v - bv, drive(beam)) * counts * gain).max() / element(bu, bv)

    gain = element(axis[:, None], axis)
    return max(
        reference.one_beam_psll(points, half_widths, beam, drive=drive(beam), element=element)
        for beam in sorted(beams, key=sampled)[-3:]
    )


def cone(scan):
    return [
        (theta, phi)
        for theta in np.linspace(0, scan, 7)
        for phi in np.arange(0, 360, 4 if theta == scan else 15)
    ]


@pytest.mark.parametrize(("ground", "seed"), [(0.25, 0), (None, 1)])
def test_the_level_covers_the_cone(ground, seed):
    layout = fas.optimize(fas.Problem(GRID, 24, scan=40), steps=300, seed=seed).layout
    array = fas.Array(layout, GRID, coupling="wire", ground=ground, scan=40, mainlobe="box")
    found = fas.evaluate(array)
    assert (
        -0.1 < found.psll_db - dense_level(array, wire_ohms(array.positions, ground, 1), 1, cone(40)) < 0.15
    )
    theta = np.degrees(np.arcsin(np.hypot(*found.psll_beam)))
    beam = theta, np.degrees(np.arctan2(*found.psll_beam[::-1]))
    assert theta <= 40 + 1e-6
    assert fas.psll(array, scan=0, beams=beam) == pytest.approx(found.psll_db, abs=0.01)


def test_the_level_covers_the_band_of_wires():
    layout = fas.optimize(fas.Problem(GRID, 30, coupling="wire", bandwidth=0.4), steps=400).layout
    array = fas.Array(layout, GRID, coupling="wire", bandwidth=0.4, mainlobe="box")
    ratios = np.linspace(0.8, 1.2, 17)
    levels = [
        dense_level(array, wire_ohms(array.positions, None, ratio), ratio, [(0, 0)]) for ratio in ratios
    ]
    assert fas.psll(array) == pytest.approx(max(levels), abs=0.1)


def test_the_level_covers_a_resonance_within_a_networks_band(tmp_path):
    layout, rng = np.ones(GRID.shape, bool), np.random.default_rng(0)
    ohms = np.tile(50.0 * np.eye(49), (5, 1, 1))
    ohms[1] = np.diag(rng.uniform(5, 900, 49))
    scattering = (ohms - 50 * np.eye(49)) @ np.linalg.inv(ohms + 50 * np.eye(49))
    skrf.Network(f=[2.7, 2.85, 3, 3.15, 3.3], f_unit="GHz", s=scattering).write_touchstone("a", tmp_path)
    array = fas.Array(
        layout, GRID, coupling=tmp_path / "a.s49p", frequency="3GHz", bandwidth=0.2, mainlobe="box"
    )
    fas.write_layout(tmp_path / "a.csv", array)
    expected = dense_level(array, ohms[1], 0.95, [(0, 0)])
    assert expected > -12
    assert [fas.psll(array), fas.psll(fas.read_layout(tmp_path / "a.csv"))] == pytest.approx(
        [expected] * 2, abs=0.01
    )


def test_a_search_takes_in_its_worst_beams():
    settings = {"coupling": "wire", "ground": 0.25, "mainlobe": "box", "amplitudes": "free", "moves": 0}
    start = fas.optimize(fas.Problem(GRID, 36), steps=100).layout
    nine = [(0, 0), *((40, phi) for phi in range(0, 360, 45))]
    for_nine, for_cone = (
        fas.optimize(fas.Problem(start=start, **settings, **beams))
        for beams in ({"beams": nine}, {"scan": 40})
    )
    assert for_cone.psll_db < fas.psll(for_nine, scan=40) - 0.1
    assert for_cone.history.best_db[-1] == pytest.approx(for_cone.objective_db, abs=0.06)
