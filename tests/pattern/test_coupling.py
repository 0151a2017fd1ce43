"""Dipoles and coupling without a field solver; tests/formats/test_solver.py has one."""

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

import fas
from fas.model.antenna.antenna import Antenna
from fas.model.antenna.dipole import Dipole, mutual_impedance
from fas.pattern.impedance import impedances
from tests import reference
from tests.helpers import random_layout

GRID = fas.Grid(5, 4, (0.55, 0.6))
LAYOUT = random_layout(GRID.shape, 12)
POINTS, LOBE = reference.positions(LAYOUT, GRID.spacing), reference.box(GRID.shape, GRID.spacing)


@given(
    beam=st.tuples(st.floats(0, 55), st.floats(0, 360)),
    ground=st.sampled_from([None, 0.25]),
    length=st.sampled_from([0.3, 0.47]),
)
def test_uncoupled_dipoles_against_the_textbook(beam, ground, length):
    level = fas.psll(
        LAYOUT, GRID, element="dipole", dipole_length=length, ground=ground, beams=beam, mainlobe="box"
    )
    element = reference.dipole_power(length, ground)
    assert level == pytest.approx(reference.one_beam_psll(POINTS, LOBE, beam, element=element), abs=0.01)


def test_a_half_wave_dipole_has_2_15_dbi():
    one = np.eye(1, 20, dtype=bool).reshape(GRID.shape)
    assert fas.directivity(one, GRID, element="dipole", dipole_length=0.5) == pytest.approx(2.151, abs=0.002)


@pytest.mark.parametrize("offset", [(0, 0.5), (0.6, 0), (0.5, 0.5), (1.3, 2.1), (0, 7)])
def test_thin_wires_approach_the_induced_emf_impedance(offset):
    """Even a thin wire's current is a few per cent fuller than a sinusoid, and it enters twice."""
    found = mutual_impedance(Dipole(0.47, 1e-6), *np.array(offset, float)[:, None])[0]
    assert found == pytest.approx(reference.induced_emf_ohms(*offset, 0.47), rel=0.11)


@given(dx=st.floats(0.48, 30), dy=st.floats(-30, 30), ground=st.sampled_from([None, 0.25]))
def test_the_table_follows_the_integrals(dx, dy, ground):
    region, pair = Antenna(coupling="wire", ground=ground), np.array([[0, 0], [dx, dy]])
    exact = mutual_impedance(region.dipole, np.full(2, dx), np.hypot(dy, [0, 2 * (ground or 0)]))
    found = impedances(region, 1.0, pair, np.array([0]), np.array([1]))[0, 0]
    assert found == pytest.approx(exact[0] - (exact[1] if ground else 0), abs=0.1)


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """A file of random, reciprocal impedances at three frequencies, and those impedances."""
    rng = np.random.default_rng(0)
    mutual = rng.normal(0, 2, (3, 20, 20)) + 1j * rng.normal(0, 2, (3, 20, 20))
    ohms = mutual + mutual.transpose(0, 2, 1) + (70 + 20j) * np.eye(20)
    scattering = (ohms - 50 * np.eye(20)) @ np.linalg.inv(ohms + 50 * np.eye(20))
    folder = tmp_path_factory.mktemp("network")
    skrf.Network(f=[2.7, 3, 3.3], f_unit="GHz", s=scattering).write_touchstone("array", folder)
    return folder / "array.s20p", ohms


def driven(ohms, beam, source=50, ratio=1):
    """The sources' voltages, and the currents that they drive."""
    active = np.flatnonzero(LAYOUT)
    voltages = np.exp(-2j * np.pi * ratio * POINTS @ reference.cosines(*beam))
    return voltages, np.linalg.solve(ohms[np.ix_(active, active)] + source * np.eye(12), voltages)


@pytest.mark.parametrize(("beam", "source"), [((0, 0), 50), ((35, 110), 75)])
def test_a_touchstone_file_gives_the_currents(network, beam, source):
    path, ohms = network
    voltages, currents = driven(ohms[1], beam, source)
    found = fas.evaluate(
        LAYOUT, GRID, coupling=path, frequency="3GHz", beams=beam, source_ohms=source, mainlobe="box"
    )
    expected = [
        reference.one_beam_psll(POINTS, LOBE, beam, drive=drive) for drive in (currents / voltages, None)
    ]
    assert [found.psll_db, found.ideal_psll_db] == pytest.approx(expected, abs=0.01)
    assert abs(expected[0] - expected[1]) > 0.02

    active_ohms = voltages / currents - source
    reflections = abs((active_ohms - source) / (active_ohms + source)) ** 2
    radiated = currents @ np.sinc(2 * np.linalg.norm(POINTS[:, None] - POINTS, axis=2)) @ currents.conj()
    directivity = abs((currents / voltages).sum()) ** 2 / radiated.real
    assert [found.active_reflection_db, found.directivity_dbi, found.realised_gain_dbi] == pytest.approx(
        10 * np.log10([reflections.max(), directivity, directivity * (1 - reflections.mean())]), abs=1e-3
    )


def test_a_band_takes_each_frequency_of_the_network(network):
    path, ohms = network
    levels = []
    for ratio, matrix in zip((0.9, 1, 1.1), ohms, strict=True):
        voltages, currents = driven(matrix, (30, 0), ratio=ratio)
        lobe = np.divide(LOBE, ratio)
        levels.append(reference.one_beam_psll(POINTS * ratio, lobe, (30, 0), drive=currents / voltages))
    level = fas.psll(
        LAYOUT, GRID, coupling=path, frequency="3GHz", bandwidth=0.2, beams=(30, 0), mainlobe="box"
    )
    assert level == pytest.approx(max(levels), abs=0.01)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"frequency": "3.1GHz"}, "lacks 3.1 GHz; the nearest that it has is 3 GHz"),
        ({}, "several frequencies"),
        ({"frequency": "3GHz", "grid": "5x5"}, "has 20 ports, but 5x5 has 25"),
        ({"frequency": "3GHz", "grid": None, "size": "3x3", "spacing": "free"}, "use coupling: wire"),
    ],
)
def test_a_network_that_does_not_fit(network, settings, message):
    with pytest.raises(fas.InputError, match=message):
        fas.Problem(**{"grid": "5x4", "active": 8, "coupling": network[0]} | settings)


def test_tabu_finds_the_proven_optimum_of_a_network(network):
    problem = fas.Problem(GRID, 5, coupling=network[0], frequency="3GHz")
    optimum = fas.optimize(problem, "exhaustive").psll_db
    assert fas.optimize(problem, steps=8000).psll_db == pytest.approx(optimum, abs=0.002)


def test_a_damaged_network_file(tmp_path, network):
    (tmp_path / "a.s20p").write_text(network[0].read_text()[:3000])
    with pytest.raises(fas.InputError, match="not a readable Touchstone file"):
        fas.psll(LAYOUT, GRID, coupling=tmp_path / "a.s20p")


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_coupled_search_of_one_port():
    assert fas.optimize(fas.Problem("6x6", 1, coupling="wire"), steps=40).active == 1


def test_wires_that_touch_are_refused():
    with pytest.raises(fas.InputError, match="touch"):
        fas.psll(np.ones((4, 4)), fas.Grid(4, 4, 0.4), coupling="wire")
