"""Plain tables of element patterns: their columns, their coverage, and what a score says of them."""

import json

import numpy as np
import pytest

import fas
from fas.study.plan.config import read_studies
from fas.study.plan.sweep import expand
from tests import reference
from tests.formats.read.element import exports
from tests.formats.read.element.exports import by_phi, db, fields, lopsided, power, sizes, table
from tests.formats.read.element.scoring import (
    GRID,
    LAYOUT,
    LOBE,
    POINTS,
    expected,
    level,
    refusal,
    saved,
    scored,
)
from tests.helpers import in_process, study_in_process


def samples(thetas=range(0, 91, 3), phis=range(0, 360, 5)):
    for phi in phis:
        for theta in thetas:
            gain = power(theta, phi)
            yield {"t": theta, "p": phi, "power": gain, "field": gain**0.5, "db": db(theta, phi)}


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
        ("theta,phi,gain (dB)\n-,-,-\nPort,1,\n", "{t},{p},{db}\n", {}),
        ("theta;phi;gain_lin;remark\n", "{t};{p};{power};checked\n", {}),
    ],
)
def test_a_table_weighs_the_level(tmp_path, header, row, angles):
    assert level(written(tmp_path, header, row, **angles)) == expected(within=0.01)


def test_one_cut_is_round(tmp_path):
    theta = np.arange(-90, 91, 2)
    np.savetxt(
        path := tmp_path / "cut.csv",
        np.c_[theta, np.cos(np.radians(theta)) ** 3],
        header="theta gain(linear)",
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
    assert level({"file": path, "columns": "theta=1,phi=2,db=3"}) == expected(within=0.01)


def test_a_stored_result_holds_the_table(tmp_path):
    path = written(tmp_path, *HFSS)
    flags = "--grid", "9x8", "--active", "30", "--steps", "200", "--element", path
    read = json.loads(in_process("optimize", *flags, "--json", "--out", tmp_path / "a.nc").stdout)["read"]
    path.unlink()
    assert read["element"]["text"] in in_process("evaluate", tmp_path / "a.nc").stdout
    design = fas.read_layout(tmp_path / "a.nc")
    right = reference.one_beam_psll(design.positions, LOBE, element=lopsided)
    assert fas.psll(design, mainlobe="box") == pytest.approx(right, abs=0.01)


@pytest.mark.parametrize(
    ("row", "columns", "facing"),
    [
        (lambda t, p: (p, t, 30 - db(t, p)), "phi=1,theta=2,attenuation=3", None),
        (lambda t, p: (t, p, *fields(t, p)), "theta=1,phi=2,real=3+5,imag=4+6", None),
        (lambda t, p: (t, p, *fields(t, p)), "theta=1,phi=2,field=3-6", None),
        (lambda t, p: (t, p, *20 * np.log10(sizes(t, p))), "theta=1,phi=2,db=3+4", None),
        (lambda t, p: (t, p, *sizes(t, p) ** 2), "theta=1,phi=2,power=3+4", None),
        (lambda t, p: (np.radians(t), p, db(t, p)), "theta=1:rad,phi=2,db=3", None),
        (lambda t, p: (p, 90 - t, db(t, p)), "phi=1,elevation=2,db=3", "z"),
    ],
)
def test_columns_say_what_titles_do_not(tmp_path, row, columns, facing):
    path = saved(tmp_path, table("", row))
    assert "theta=_,phi=_,_=_" in refusal(path)
    assert level({"file": path, "columns": columns, "facing": facing}) == expected()


@pytest.mark.parametrize(
    ("titles", "advice"),
    [
        ("Phi,Theta,Reading", "theta=2,phi=1,_=_"),
        ("Azimuth,Elevation,Gain (dB)", "theta=_,phi=_,_=_"),
        ("Theta,E-plane (dB),H-plane (dB)", "theta=1,_=_"),
    ],
)
def test_advice_is_filled_in_only_where_titles_settle_it(tmp_path, titles, advice):
    path = saved(tmp_path, table(titles, lambda t, p: (p, t, power(t, p))))
    assert f"columns: '{advice}'" in refusal(path)
    assert "fill in each blank" in refusal({"file": path, "columns": advice})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "power=3"}, "no level as a linear power"),
        ({"columns": "db=7"}, "no column '7'"),
        ({"columns": "theta=2,db=2"}, "one role"),
        ({"columns": "theta=2:grad"}, "deg or rad"),
        ({"columns": "db=3,power=1,phi=2"}, "name the level once"),
        ({"pattern": 0}, "a number from 1"),
        ({"pattern": "1+2"}, "holds 1"),
        ({"facing": "up"}, "facing = 'up'"),
        ({"facng": "x"}, "did you mean 'facing'"),
    ],
)
def test_options_that_do_not_fit(tmp_path, options, message):
    assert message in refusal({"file": written(tmp_path, *HFSS), **options})


def test_frequencies_without_a_unit_get_a_question(tmp_path):
    path = saved(tmp_path, exports.hfss_long([(3e9, lopsided), (4e9, exports.narrow)]).replace(" [GHz]", ""))
    assert "frequency=1:_" in refusal(path, frequency="3GHz")
    assert level({"file": path, "columns": "frequency=1:GHz"}, frequency="3GHz") == expected()


def two_parts(theta, phi):
    return 20 * np.log10(sizes(theta, phi))


@pytest.mark.parametrize(
    ("titles", "row"),
    [
        ("EthetaReal,EthetaImag,EphiReal,EphiImag", fields),
        ("ReEtheta,ImEtheta,ReEphi,ImEphi", fields),
        ("Re,Im", lambda t, p: sizes(t, p) * (1, -1)),
        ("E_total (V/m),Phase", lambda t, p: (power(t, p) ** 0.5, p)),
        ("Theta (dB),Phi (dB),Noise (dB)", lambda t, p: (*two_parts(t, p), -t)),
        ("RHCP (dBic),LHCP (dBic),AR (dB)", lambda t, p: (*two_parts(t, p), t)),
        ("Abs(Dir.)[dBi],Abs(Elev )[dBi],Abs(Azim )[dBi]", lambda t, p: (db(t, p), *two_parts(t, p))),
        ("Abs(P   )[VA/m2 ]", lambda t, p: [power(t, p)]),
        ("LogMag", lambda t, p: [db(t, p) + 60]),
        ("Horizontal (dB),Vertical (dB)", two_parts),
        ("Gain (dB),S11 (dB),Temperature", lambda t, p: (db(t, p), -15, 20 + t / 100)),
    ],
)
def test_titles_that_settle_the_level(tmp_path, titles, row):
    assert level(saved(tmp_path, table(f"Theta,Phi,{titles}", lambda t, p: (t, p, *row(t, p))))) == expected()


@pytest.mark.parametrize(
    "titles", ["Gain_co (dB),Gain_x (dB)", "H (dBm),V (dBm)", "Gain1 (dB),Gain2 (dB)", "A_theta,A_phi"]
)
def test_titles_that_do_not(tmp_path, titles):
    path = saved(tmp_path, table(f"Theta,Phi,{titles}", lambda t, p: (t, p, *two_parts(t, p))))
    assert "theta=1,phi=2,_=_" in refusal(path)


@pytest.mark.parametrize("title", ["Gain", "Directivity", "Amplitude", "Power", "E_total"])
def test_a_level_with_no_unit_and_no_sign_is_a_question(tmp_path, title):
    path = saved(tmp_path, table(f"Theta,Phi,{title}", lambda t, p: (t, p, db(t, p) + 60)))
    assert "theta=1,phi=2,_=_" in refusal(path)
    assert level({"file": path, "columns": "db=3"}) == expected()


def test_polarisations_in_rows_of_their_own(tmp_path):
    rows = [f"V,{t},{p},{two_parts(t, p)[0]}" for t, p in by_phi()]
    rows += [f"H,{t},{p},{two_parts(t, p)[1]}" for t, p in reversed(by_phi())]
    path = saved(tmp_path, "\n".join(["Pol,Theta,Phi,Gain (dB)", *rows]))
    assert "for two polarisations, write 1+2" in refusal(path)
    assert level({"file": path, "pattern": "1+2"}) == expected()


@pytest.mark.parametrize("angle", ["Azimuth [deg]", "Phi", "Elevation"])
def test_a_turntables_angle_is_theta_only_if_the_top_lies_at_zero(tmp_path, angle):
    def cut(top):
        text = table(
            f"{angle},Gain (dB)",
            lambda t, _: (t + top, 10 * np.log10(0.5 + np.cos(np.radians(t)) ** 2)),
            by_phi(range(-90, 91, 2), [0]),
        )
        return saved(tmp_path, text, f"{top}.csv")

    assert level(cut(0)) == expected(lambda u, v: 1.5 - u * u - v * v)
    assert "taken as θ" in " ".join(scored(tmp_path, "--element", cut(0))["notes"])
    assert "theta=_" in refusal(cut(90))


def test_a_column_for_each_frequency(tmp_path):
    def row(theta, phi):
        u, _ = reference.cosines(theta, phi)
        return theta, 10 * np.log10(1.01 - u * u), 10 * np.log10(1.5 - u * u)

    path = saved(tmp_path, table("Angle,2.4 GHz,5800MHz", row, by_phi(range(-90, 91, 2), [0])))
    assert "several frequencies, 2.4 GHz, 5.8 GHz" in refusal(path)
    assert level(path, frequency="5.8GHz") == expected(lambda u, v: 1.5 - u * u - v * v)


def test_attenuations_are_not_taken_for_gains(tmp_path):
    theta = np.arange(0, 360, 5)
    field = 0.1 + 0.9 * np.cos(np.radians(theta) / 2) ** 8
    np.savetxt(path := tmp_path / "cut.txt", np.c_[theta, -20 * np.log10(field)])
    assert "theta=_,_=_" in refusal(path)
    assert "as attenuations do" in refusal({"file": path, "columns": "db=2"})
    assert level({"file": path, "columns": "attenuation=2"}) == expected(
        lambda u, v: (0.1 + 0.9 * np.cos(np.arcsin(np.minimum(np.hypot(u, v), 1)) / 2) ** 8) ** 2
    )


def test_a_long_list_of_columns_is_cut_short(tmp_path):
    message = refusal(saved(tmp_path, table("", lambda t, _: [t, *range(400)], by_phi(phis=[0]))))
    assert "and 389 more" in message and len(message) < 900


def test_a_direction_that_was_measured_twice(tmp_path):
    def again(more_db):
        return saved(
            tmp_path,
            table("Theta,Phi,Gain (dB)", lambda t, p: (t, p, db(t, p) + more_db * (p == 360))),
            f"{more_db}.csv",
        )

    assert "up to 0.8 dB apart" in " ".join(scored(tmp_path, "--element", again(0.8))["notes"])
    assert "several values, 6.0 dB apart" in refusal(again(6))


def test_every_score_says_what_was_read(tmp_path):
    path = saved(tmp_path, exports.cst_ffs(), "patch.ffs")
    text = (
        "CST .ffs; complex θ and φ field, summed in power; at 3 GHz; θ 0° to 180° at 36 φ all round; peak at "
        "θ 25°, φ 30°"
    )
    assert scored(tmp_path, "--element", path)["read"]["element"]["text"] == text
    done = in_process("evaluate", tmp_path / "mask.csv", "--element", path, "--plot", tmp_path / "a.svg")
    assert text in done.stdout and "Element at φ = 90°" in (tmp_path / "a.svg").read_text()
    assert text in in_process("optimize", "--grid=5x5", "--active=9", "--steps=20", "--element", path).stdout
    study = saved(
        tmp_path, "grid: 5x5\nactive: 9\nelement: patch.ffs\nvariants: {iga: {algorithm: iga}}\n", "mine.yaml"
    )
    assert f"element read: {text}" in expand(read_studies([study], {})[0]).remarks


def test_a_study_sweeps_the_frequency(tmp_path):
    saved(tmp_path, exports.hfss_ffd([(3e9, lopsided), (4e9, exports.narrow)]), "patch.ffd")
    path = study_in_process(
        tmp_path,
        "grid: 9x8\nactive: 30\nseeds: 1\nelement: patch.ffd\nfrequency: [3GHz, 4GHz, 9GHz]\n"
        "skip_impossible: true\nvariants: {tabu: {algorithm: tabu, steps: 50}}\n",
    )
    for frequency, pattern in (("3GHz", lopsided), ("4GHz", exports.narrow)):
        design = fas.read_layout(path, select=f"frequency={frequency}")
        right = reference.one_beam_psll(design.positions, LOBE, element=pattern)
        assert fas.psll(design, mainlobe="box") == pytest.approx(right, abs=0.02)
