"""A result prints, plots and saves itself, and comes back whole."""

import io
import re
import sys
import warnings

import matplotlib as mpl
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from PIL import Image

import fas
from tests import reference
from tests.helpers import ROOT, in_a_terminal, in_process, random_layout, run

STORED = ROOT / "tests/formats/stored"
START = random_layout((8, 8), 20)
PROBLEMS = [
    {"grid": "8x6", "active": 16, "scan": 20},
    {"grid": "20", "active": 9, "amplitudes": "free", "frequency": "3.5GHz"},
    {"grid": "6x6", "active": 14, "beams": (20, 0), "phase_bits": 3},
    {"size": "3x2", "spacing": "free", "active": 9, "min_distance": 0.4},
    {"start": START, "moves": 3},
    {"grid": "5x5", "active": 9, "coupling": "wire"},
    {"grid": "8x8", "active": 20, "quiet_zones": {"centre": [0.5, 0], "radius": 0.1, "depth_db": 5}},
]


@pytest.fixture(scope="module")
def result():
    return fas.optimize(fas.Problem("8x8", 20), "iga", generations=3, population=8)


@given(st.sampled_from(PROBLEMS), st.integers(0, 99))
def test_a_saved_run_loads_whole(tmp_path_factory, settings, seed):
    saved = fas.optimize(fas.Problem(**settings), seed=seed, steps=30)
    saved.save(path := tmp_path_factory.mktemp("run") / "best.nc")
    loaded = fas.load(str(path))
    assert isinstance(loaded, fas.Result)
    for name in ("layout", "positions", "weights", "excitation"):
        np.testing.assert_array_equal(getattr(loaded, name), getattr(saved, name))
    for name in ("algorithm", "parameters", "seed", "psll_db", "objective_db", "evaluations", "cpu_seconds"):
        assert getattr(loaded, name) == getattr(saved, name)
    assert loaded.history.tobytes() == saved.history.tobytes()
    assert (loaded.problem.settings, repr(loaded)) == (saved.problem.settings, repr(saved))


@pytest.mark.parametrize(
    ("version", "half_widths", "region"),
    [(1, (1 / 4, 1 / 3), {"scan": 20}), (2, (1 / 3.5, 1 / 2.5), {}), (3, (0.35, 0.35), {"beams": [(20, 0)]})],
)
def test_a_run_of_every_format_version_loads_and_saves_again(tmp_path, version, half_widths, region):
    old = fas.load(STORED / f"run-v{version}.nc")
    expected = reference.psll(old.positions, half_widths, drive=old.weights, **region)
    assert [old.psll_db, old.history.best_db[-1]] == pytest.approx([expected] * 2, abs=0.01)
    old.save(tmp_path / "new.nc")
    np.testing.assert_array_equal(fas.load(tmp_path / "new.nc").excitation, old.excitation)


@pytest.mark.parametrize(
    ("name", "remedy"),
    [("study-v1.nc", "fas.open_study"), ("layout-v1.mat", "fas.read_layout"), ("missing.nc", "missing.nc")],
)
def test_loading_something_else_names_the_remedy(name, remedy):
    with pytest.raises(fas.InputError, match=remedy):
        fas.load(STORED / name)


def test_the_ending_says_what_is_saved(result, tmp_path):
    for name in ("a.csv", "a.MAT", "a.png", "a.html"):
        result.save(tmp_path / name)
    for name in ("a.csv", "a.MAT"):
        np.testing.assert_array_equal(fas.read_layout(tmp_path / name).layout, result.layout)
    assert Image.open(tmp_path / "a.png").width == 2148  # a page's width at 300 dpi
    assert "IGA: 20 active ports" in (tmp_path / "a.html").read_text()
    with pytest.raises(fas.InputError, match=r"end it in \.nc"):
        result.save(tmp_path / "a.doc")
    assert not (tmp_path / "a.doc").exists()


def test_saving_says_what_a_solvers_file_cannot_hold(tmp_path):
    scanned = fas.optimize(fas.Problem("6x6", 12, scan=20, element=1, frequency="3GHz"), steps=10)
    with pytest.warns(UserWarning, match="the cst format cannot hold scan, element"):
        scanned.save(tmp_path / "array.tsv")


def test_a_plot_shows_the_weights_pattern():
    taper = np.hamming(16)
    figure = fas.plot(np.ones((16, 1)), fas.Grid(16, 1), weights=taper, beams=(20, 0))
    cut = next(axes for axes in figure.axes if axes.get_xlabel().startswith("u (at"))
    u, levels = cut.lines[0].get_data()
    offsets = u - np.sin(np.radians(20))
    expected = reference.power(reference.positions(np.ones((16, 1)), 0.5), offsets, 0 * u, taper)
    np.testing.assert_allclose(10 ** (levels / 10), expected, atol=1e-9)


def test_the_legend_gives_the_main_lobe_in_words():
    figure = fas.plot(np.ones((12, 12)), fas.Grid(12, 12), mainlobe="ellipse:0.21571")
    assert "outside a circle of radius 0.216" in figure.legends[0].get_texts()[1].get_text()


def test_plots_neither_take_nor_change_the_users_style(result):
    plain, _ = result.plot()._repr_png_()
    with mpl.style.context(["dark_background", {"text.usetex": True, "figure.autolayout": True}]):
        before = mpl.rcParams.copy()
        figure = result.plot()
        assert isinstance(figure, Figure)
        assert figure._repr_png_()[0] == plain
        assert [key for key in before if key != "backend" and mpl.rcParams[key] != before[key]] == []
    figure.savefig(picture := io.BytesIO())
    assert Image.open(picture).format == "PNG"
    assert {label.get_fontsize() for label in figure.axes[0].get_xticklabels()} == {8}


def test_a_plot_picks_no_backend_until_it_is_shown(tmp_path):
    script = """
import fas, matplotlib, matplotlib.pyplot as pyplot, numpy
figure = fas.plot(numpy.ones((4, 4)), fas.Grid(4, 4))
assert matplotlib.get_backend(auto_select=False) is None and not pyplot.get_fignums()
matplotlib.use("agg")
figure.show()
assert pyplot.gcf() is figure
"""
    run([sys.executable, "-c", script], tmp_path)


def test_results_and_evaluations_print_readably(result):
    assert repr(result).splitlines()[:2] == [
        f"PSLL          {result.psll_db:.2f} dB",
        "Active ports  20 of 8x8",
    ]
    filled = np.ones((10, 10)), fas.Grid(10, 10)
    assert re.match(r"PSLL +-12.97 dB\n(.*\n)*Directivity +21.72 dBi\n", str(fas.evaluate(*filled)))
    assert "nan" not in str(fas.evaluate(*filled))
    spread = "PSLL with errors +median -12.97 dB, 95th percentile -12.97 dB, in 3 trials\nGain lost"
    assert re.match(spread, str(fas.tolerance(*filled, trials=3)))


def test_being_near_the_bound_is_a_note_and_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        near = fas.optimize(fas.Problem("20x20", 200), steps=3000)
    assert re.search("Note +the search came within .* Dolph–Chebyshev", repr(near))
    said = in_process("optimize", "--grid=20x20", "--active=200", "--steps=3000").stderr
    assert said.startswith("fas: the search came within") and "warning" not in said


def test_only_a_long_search_in_a_terminal_shows_a_bar(tmp_path, capsys):
    script = """
import fas
problem = fas.Problem("12x12", 40)
fas.optimize(problem, "random", seconds=1)
print("then a short one")
fas.optimize(problem, "random", generations=1)
"""
    long, short = in_a_terminal([sys.executable, "-c", script], tmp_path).decode().split("then a short one")
    assert len(set(re.findall(r"random +(\d+)% \|.*?\| [\d:]+, -[\d.]+ dB", long))) > 1
    assert "%" not in short
    fas.optimize(fas.Problem("12x12", 40), "random", seconds=0.7)
    assert capsys.readouterr() == ("", "")
