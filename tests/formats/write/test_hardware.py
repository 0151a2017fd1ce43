"""Codebooks, and the exports of subarrays."""

import json

import numpy as np
import pandas as pd
import pytest
import scipy.io

import fas
from tests import reference
from tests.helpers import in_process, random_layout

LAYOUT, AMPLITUDES = random_layout((5, 4), 14, 1), np.linspace(0.3, 2, 14)
BEAMS = [(0, 0), (30, 0), (41.3, 200)]


@pytest.fixture
def design(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    array = fas.Array(LAYOUT, fas.Grid(5, 4), weights=AMPLITUDES, scan=45, frequency="28GHz")
    fas.write_layout("design.mat", array)
    return array


@pytest.mark.parametrize("flags", [["--beams=0,0;30,0;41.3,200"], ["--beam=0,0", "--beam=30,0;41.3,200"]])
def test_a_codebook_holds_the_codes_of_each_beam(design, flags):
    hardware = ["--phase-bits=5", "--amplitude-step-db=0.5"]
    said = in_process("export", "design.mat", "--out=book.csv", *hardware, *flags)
    book, levels = pd.read_csv("book.csv"), []
    assert len(book) == 3 * 14
    for beam, (_, rows) in zip(BEAMS, book.groupby("beam"), strict=True):
        points = rows[["x (wavelength)", "y (wavelength)"]].values
        assert points == pytest.approx(design.positions)
        assert (rows[["theta (deg)", "phi (deg)"]].values == beam).all()
        feeds = (10 ** (-rows["attenuator code"] / 40) * np.exp(2j * np.pi * rows["phase code"] / 32)).values
        assert feeds == pytest.approx(reference.feeds(points, AMPLITUDES / 2, beam, bits=5, step_db=0.5))
        levels.append(reference.first_null_psll(*reference.as_seen(points, feeds, beam)))
    assert book["phase code"].isin(range(32)).all()
    assert book["phase (deg)"].values == pytest.approx(book["phase code"] * 11.25)
    assert book["attenuation (dB)"].values == pytest.approx(book["attenuator code"] / 2)
    assert float(said.stdout.split()[-2]) == pytest.approx(max(levels), abs=0.015)
    with pytest.raises(fas.InputError, match="it is a codebook"):
        fas.read_layout("book.csv")


def test_a_codebook_has_no_codes_that_its_hardware_lacks(design):
    with pytest.warns(UserWarning, match="no (phase|attenuator) codes"):
        fas.write_layout("book.csv", design, beam=BEAMS, unit="mm")
    assert list(pd.read_csv("book.csv"))[4:] == ["x (mm)", "y (mm)", "phase (deg)", "attenuation (dB)"]
    with pytest.raises(fas.InputError, match="lists beams, not a cone"):
        fas.write_layout("book.csv", design, format="codebook")
    with pytest.raises(fas.InputError, match="only a codebook holds several beams"):
        fas.write_layout("book.tsv", design, beam=BEAMS)


@pytest.fixture
def blocks(design):
    grid = fas.Grid(5, 4, (1.2, 1.8))
    return fas.Array(LAYOUT, grid, weights=AMPLITUDES, subarray="2x3", beams=(8, 30), frequency=299_792_458)


def test_exports_list_the_elements(blocks, tmp_path):
    points, feeds = reference.elements(blocks.positions, blocks.excitation, (2, 3), (1.2, 1.8))
    expected = sorted(np.c_[points, abs(feeds), np.degrees(np.angle(feeds))].round(6).tolist())
    for name in ("a.csv", "a.tsv", "a.mat", "a.nec"):
        fas.write_layout(name, blocks)
    mat = scipy.io.loadmat("a.mat")
    for rows in (
        pd.read_csv("a.csv", comment="#").values,
        np.loadtxt("a.tsv")[:, [1, 2, 4, 5]],
        np.c_[mat["positions_wavelengths"], mat["amplitude"], mat["phase_deg"]],
    ):
        assert np.array(sorted(rows.round(6).tolist())) == pytest.approx(np.array(expected))
    assert (tmp_path / "a.nec").read_text().count("\nGW ") == 6 * 14
    assert fas.psll(fas.read_layout("a.tsv")) == pytest.approx(fas.psll(blocks), abs=0.1)


def test_sorted_rows_are_still_blocks_and_edited_ones_are_not(blocks, tmp_path):
    fas.write_layout(path := tmp_path / "a.csv", blocks)
    lines = path.read_text().splitlines()
    head, rows = lines[: -6 * 14], sorted(lines[-6 * 14 :])
    path.write_text("\n".join(head + rows))
    assert fas.read_layout(path).excitation == pytest.approx(blocks.excitation)
    path.write_text("\n".join(head + rows[1:]))
    with pytest.warns(UserWarning, match="each counts as a port"):
        assert len(fas.read_layout(path).positions) == 6 * 14 - 1


def test_no_subarray_leaves_a_mask_its_size(design):
    problem = fas.Problem(size="2.3x1.8", active=14, mainlobe="box")
    fas.write_layout("sized.csv", LAYOUT, problem)
    assert fas.Array(fas.read_layout("sized.csv"), subarray="1x1").grid.size == (2.3, 1.8)


def test_a_bare_mask_takes_the_pitch_of_its_subarrays(design):
    np.savetxt("mask.csv", LAYOUT, "%d", ",")
    score = json.loads(in_process("evaluate", "mask.csv", "--subarray=2x2", "--json").stdout)
    elements = reference.positions(np.kron(LAYOUT, np.ones((2, 2))), 0.5)
    assert score["psll_db"] == pytest.approx(reference.first_null_psll(elements), abs=0.01)
    assert score["directivity_dbi"] == pytest.approx(reference.directivity(elements), abs=0.01)
    assert fas.Problem(start="mask.csv", subarray="2x2").grid.spacing == (1, 1)
    fas.write_layout("fine.csv", LAYOUT, fas.Grid(5, 4), subarray="2x2", format="mask")
    assert fas.read_layout("fine.csv").grid.spacing == (0.5, 0.5)
