"""Element patterns, in the forms that field solvers export."""

import numpy as np
import pytest

import fas
from tests import reference
from tests.helpers import in_process, random_layout

GRID = fas.Grid(9, 8)
LAYOUT = random_layout(GRID.shape, 30)
POINTS, LOBE = reference.positions(LAYOUT, 0.5), reference.box(GRID.shape, 0.5)


def lopsided(u, v):
    """A power pattern that tells every direction from its mirror images."""
    return (1.05 - np.minimum(u * u + v * v, 1)) * (1 + 0.5 * u + 0.3 * v) ** 2


def samples(thetas=range(0, 91, 3), phis=range(0, 360, 5)):
    for phi in phis:
        for theta in thetas:
            power = lopsided(*reference.cosines(theta, phi))
            yield {"t": theta, "p": phi, "power": power, "field": power**0.5, "db": 10 * np.log10(power) + 6}


def written(tmp_path, header, row, **angles):
    (path := tmp_path / "element.txt").write_text(
        header + "".join(row.format(**s) for s in samples(**angles))
    )
    return path


HFSS = '"Phi [deg]","Theta [deg]","dB(GainTotal) []"\n', "{p},{t},{db}\n"


@pytest.mark.parametrize(
    ("header", "row", "angles"),
    [
        (*HFSS, {}),
        (*HFSS, {"thetas": range(-90, 91, 3), "phis": range(0, 180, 5)}),
        ('"Freq [GHz]","Phi [deg]","Theta [deg]","mag(rETotal) [mV]"\n', "3.5,{p},{t},{field}\n", {}),
        (
            "Theta [deg.]  Phi   [deg.]  Abs(Dir.)[dBi   ]   Abs(Theta)[dBi   ]  Phase(Theta)[deg.]\n"
            + "-" * 80
            + "\n",
            "{t:9.3f} {p:9.3f} {db:12.4e} 1.0 {p}\n",
            {},
        ),
        (
            '##File Type: Far Field\n#Frequency: 3.5E+09\n#  "Theta"  "Phi"  "Re(Etheta)"  "Im(Etheta)"  '
            '"Re(Ephi)"  "Im(Ephi)"  "Gain(Theta)"  "Gain(Phi)"  "Gain(Total)"\n',
            "  {t:.8E}  {p:.8E}  0  {field:.8E}  0  0  {db:.8E}  -99  {db:.8E}\n",
            {"phis": range(0, 361, 5)},
        ),
        ("theta;phi;gain;remark\n", "{t};{p};{power};checked\n", {}),
    ],
)
def test_a_table_weighs_the_level(tmp_path, header, row, angles):
    level = fas.psll(LAYOUT, GRID, element=written(tmp_path, header, row, **angles), beams=(25, 40))
    assert level == pytest.approx(reference.one_beam_psll(POINTS, LOBE, (25, 40), element=lopsided), abs=0.01)


def test_one_cut_is_round(tmp_path):
    theta = np.arange(-90, 91, 2)
    np.savetxt(
        path := tmp_path / "cut.csv", np.c_[theta, np.cos(np.radians(theta)) ** 3], header="theta gain"
    )
    found = fas.evaluate(LAYOUT, GRID, element=str(path), beams=(30, 10))
    assert found.psll_db == pytest.approx(reference.grid_psll(LAYOUT, beams=[(30, 10)], q=1.5), abs=0.01)
    assert found.directivity_dbi == pytest.approx(reference.directivity(POINTS, (30, 10), 1.5), abs=0.01)


@pytest.mark.parametrize(
    ("angles", "message"),
    [
        ({"thetas": range(0, 61, 3)}, "lacks θ from 60° to 90°"),
        ({"thetas": range(30, 91, 3)}, "lacks θ from 0° to 30°"),
        ({"phis": range(0, 181, 5)}, "lacks φ from 180° to 360°"),
    ],
)
def test_a_gap_is_named(tmp_path, angles, message):
    with pytest.raises(fas.InputError, match=message):
        fas.psll(LAYOUT, GRID, element=written(tmp_path, *HFSS, **angles))


def test_unnamed_columns_get_a_question_and_its_answer_works(tmp_path):
    path = written(tmp_path, "", "{t} {p} {db}\n")
    with pytest.raises(fas.InputError, match="columns: 'theta=_,phi=_,_=_'"):
        fas.psll(LAYOUT, GRID, element=path)
    level = fas.psll(LAYOUT, GRID, element={"file": path, "columns": "theta=1,phi=2,db=3"})
    assert level == pytest.approx(reference.one_beam_psll(POINTS, LOBE, element=lopsided), abs=0.01)


def test_a_stored_result_holds_the_table(tmp_path):
    path = written(tmp_path, *HFSS)
    flags = "--grid", "9x8", "--active", "30", "--steps", "200", "--element", path
    in_process("optimize", *flags, "--out", tmp_path / "a.nc")
    path.unlink()
    design = fas.read_layout(tmp_path / "a.nc")
    expected = reference.one_beam_psll(design.positions, LOBE, element=lopsided)
    assert fas.psll(design.layout, design.grid, **design.region) == pytest.approx(expected, abs=0.01)
