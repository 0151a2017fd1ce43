"""`make test-solver`: the exported deck and the coupling model against the real nec2c."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fas
from tests import reference
from tests.helpers import environment, in_process, random_layout, run
from tests.helpers import fas as run_fas

GRID = fas.Grid(7, 6)
LAYOUT = random_layout(GRID.shape, 20)


def far_field(folder, deck="a.nec"):
    """Rows of θ, φ and the total gain in dB, as nec2c prints them."""
    run(["nec2c", "-i", deck, "-o", "a.out"], folder)
    lines = (folder / "a.out").read_text().partition("RADIATION PATTERNS")[2].splitlines()[5:]
    return np.array([[line.split()[k] for k in (0, 1, 4)] for line in lines[: lines.index("")]], float)


def solved(path, *flags):
    return json.loads(in_process("evaluate", path, "--solver", "nec", "--json", *flags).stdout)["solver"]


@pytest.mark.solver
@pytest.mark.parametrize(("beam", "top"), [((30, 0), (30, 0)), ((20, 270), (-20, 90))])
@pytest.mark.parametrize("options", [{}, {"ground": 0.25, "frequency": "3.5GHz"}])
def test_the_deck_runs_unchanged_and_steers_the_right_way(tmp_path, beam, top, options):
    fas.write_layout(tmp_path / "a.nec", LAYOUT, GRID, beam=beam, **options)
    rows = far_field(tmp_path)
    assert rows[rows[:, 2].argmax(), :2] == pytest.approx(top, abs=2.5)


@pytest.mark.solver
@pytest.mark.parametrize(("beam", "ground"), [((0, 0), None), ((25, 40), None), ((30, 90), 0.25)])
def test_the_solvers_figures_are_those_of_its_own_far_field(tmp_path, beam, ground):
    problem = fas.Problem(GRID, 20, coupling="wire", ground=ground, beams=beam)
    fas.write_layout(tmp_path / "a.nec", LAYOUT, problem)
    cards = [card for card in (tmp_path / "a.nec").read_text().splitlines() if card[:2] not in ("RP", "EN")]
    (tmp_path / "b.nec").write_text("\n".join([*cards, "RP 0 181 360 1000 0 0 0.5 1", "EN", ""]))
    theta, phi, gain_db = far_field(tmp_path, "b.nec").T
    du, dv = (np.array(reference.cosines(theta, phi)).T - reference.cosines(*beam)).T
    at_beam, (half_u, half_v) = gain_db[np.hypot(du, dv).argmin()], reference.box(GRID.shape, 0.5)
    highest = gain_db[(abs(du) >= half_u) | (abs(dv) >= half_v)].max()

    fas.write_layout(tmp_path / "a.mat", LAYOUT, problem)
    found = solved(tmp_path / "a.mat", "--mainlobe", "box", "--ground", ground or "none")
    assert found["psll_db"] == pytest.approx(highest - at_beam, abs=0.05)
    assert found["model_psll_db"] == pytest.approx(found["psll_db"], abs=0.2)
    assert found["model_realised_gain_dbi"] == pytest.approx(found["realised_gain_dbi"], abs=0.15)

    # NEC's gain is over the power that the sources deliver, not over what they have available.
    listing = (tmp_path / "a.out").read_text()
    delivered = float(listing.partition("INPUT POWER   =")[2].split()[0])
    assert found["realised_gain_dbi"] == pytest.approx(
        at_beam + 10 * np.log10(delivered / (20 / 400)), abs=0.03
    )


@pytest.mark.solver
@pytest.mark.parametrize(
    "flags",
    [
        "--grid 14x14 --ground 0.25",
        "--grid 14x14 --beams 25,0",
        "--size 5x5 --spacing free --min-distance 0.5 --ground 0.25",
        "--size 5x5 --spacing free --beams 20,90",
    ],
)
def test_a_coupled_search_keeps_its_level_in_the_solver(tmp_path, flags):
    for name, model in (("coupled.nc", "--coupling=wire"), ("ideal.nc", "--element=dipole")):
        in_process("optimize", "--active=60", "--steps=6000", *flags.split(), model, "--out", tmp_path / name)
    coupled, ideal = solved(tmp_path / "coupled.nc"), solved(tmp_path / "ideal.nc")
    assert coupled["psll_db"] == pytest.approx(coupled["model_psll_db"], abs=0.3)
    assert coupled["psll_db"] < ideal["psll_db"] - 0.3


@pytest.mark.solver
def test_the_solver_in_text_and_in_a_plot(tmp_path):
    fas.write_layout(tmp_path / "a.csv", LAYOUT, GRID)
    done = in_process("evaluate", tmp_path / "a.csv", "--solver", "NEC", "--plot", tmp_path / "a.svg")
    assert "(coupled model " in done.stdout
    assert "NEC-2: PSLL" in (tmp_path / "a.svg").read_text()


def test_a_missing_solver_is_named_with_its_remedy(tmp_path):
    fas.write_layout(tmp_path / "a.csv", LAYOUT, GRID)
    done = run_fas("evaluate", "a.csv", "--solver", "nec", cwd=tmp_path, ok=False, env=environment(PATH=""))
    assert "apt install nec2c" in done.stderr


@pytest.mark.solver
def test_the_solver_confirms_a_drive_that_was_fitted_to_the_coupling(tmp_path):
    fas.write_layout(tmp_path / "mask.csv", LAYOUT, GRID)
    start = (
        "optimize",
        "--start",
        tmp_path / "mask.csv",
        "--moves",
        0,
        "--coupling",
        "wire",
        "--mainlobe",
        0.4,
    )
    in_process(*start, "--out", tmp_path / "equal.nc")
    in_process(*start, "--phases", "free", "--out", tmp_path / "fitted.nc")
    equal, fitted = solved(tmp_path / "equal.nc"), solved(tmp_path / "fitted.nc")
    assert fitted["psll_db"] == pytest.approx(fitted["model_psll_db"], abs=0.5)
    assert fitted["psll_db"] < equal["psll_db"] - 2


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    hertz=st.floats(3, 18).map(lambda power: 10**power),
    pitch=st.floats(0.5, 30),
    ground=st.none() | st.floats(0.01, 2),
    radius=st.floats(-6, -2.4).map(lambda power: 10**power),
)
def test_cards_fit_80_columns_at_any_frequency(tmp_path_factory, hertz, pitch, ground, radius):
    path, grid = tmp_path_factory.mktemp("deck") / "a.nec", fas.Grid(7, 6, pitch)
    fas.write_layout(path, LAYOUT, grid, frequency=hertz, ground=ground, dipole_radius=radius, beam=(20, 10))
    cards = path.read_text().splitlines()
    assert max(map(len, cards)) <= 80
    wires = np.array([card.split()[3:] for card in cards if card.startswith("GW")], float)
    (scale,) = (float(card.split()[3]) for card in cards if card.startswith("GS"))
    assert scale == pytest.approx(299_792_458 / hertz, rel=1e-9)
    half = np.array([0.235, 0, 0])
    centres = np.c_[grid.positions[LAYOUT.ravel()], np.full(20, ground or 0)]
    assert wires[:, :6] == pytest.approx(np.c_[centres - half, centres + half], abs=1e-5)
    assert wires[:, 6] == pytest.approx(np.full(20, radius), rel=1e-4)


@pytest.mark.solver
@pytest.mark.parametrize("frequency", ["30kHz", "3.5GHz", "193THz"])
def test_the_far_field_is_the_same_at_any_frequency(tmp_path, frequency):
    fas.write_layout(tmp_path / "a.nec", LAYOUT, GRID, ground=0.25)
    fas.write_layout(tmp_path / "b.nec", LAYOUT, GRID, ground=0.25, frequency=frequency)
    plain, scaled = (far_field(tmp_path, deck)[:, 2] for deck in ("a.nec", "b.nec"))
    assert scaled[plain > -30] == pytest.approx(plain[plain > -30], abs=0.011)


@pytest.mark.parametrize(
    ("pitch", "wires", "message"),
    [(0.47002, {}, "would join the dipoles"), (0.5, {"ground": 2e-5}, "joins wires to a ground")],
)
def test_no_deck_has_wires_that_nec_would_join(tmp_path, pitch, wires, message):
    with pytest.raises(fas.InputError, match=message):
        fas.write_layout(
            tmp_path / "a.nec", np.ones((4, 1)), fas.Grid(4, 1, pitch), dipole_radius=1e-5, **wires
        )


@pytest.mark.solver
def test_the_thinnest_free_wires_stay_apart_in_the_solver(tmp_path):
    line = (
        "--spacing=free",
        "--min-distance=0",
        "--active=4",
        "--steps=20",
        "--coupling=wire",
        "--dipole-radius=1e-5",
        "--mainlobe=0.5",
    )
    with pytest.raises(fas.InputError):
        in_process("optimize", *line, "--size", 3 * 0.47003)
    in_process("optimize", *line, "--size", 3 * 0.47011, "--out", tmp_path / "a.nc")
    found = solved(tmp_path / "a.nc")
    assert found["psll_db"] == pytest.approx(found["model_psll_db"], abs=1)


@pytest.mark.solver
def test_a_solver_that_disagrees_with_the_model_warns(tmp_path):
    fas.write_layout(tmp_path / "a.csv", np.ones((2, 8)), fas.Grid(2, 8, (0.81, 0.11)))
    flags = "--spacing=0.81x0.11", "--dipole-length=0.75", "--dipole-radius=0.025", "--ground=0.05"
    score = json.loads(in_process("evaluate", tmp_path / "a.csv", "--solver=nec", "--json", *flags).stdout)
    assert "NEC-2 and the model differ by" in score["warnings"][-1]
    fas.write_layout(tmp_path / "a.csv", LAYOUT, GRID)
    assert "differ" not in in_process("evaluate", tmp_path / "a.csv", "--solver=nec").output
