"""Tables and figures go into a paper as they are."""

import csv
import json
import re
import shutil
import subprocess
import warnings

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

import fas
from fas.formats.stored.netcdf import write_study
from fas.report.build import build_report
from fas.report.names import value_name
from fas.report.tables.latex import as_latex
from fas.report.tables.latex_text import latex_text
from fas.report.tables.table import Number, Table
from tests.helpers import run, study_in_process
from tests.report.planted import planted
from tests.report.test_answers import BRIEF, by

LATIN = "Łódź Ğüneş Çağ Ąę Őű Ærø Þð Đặng Ștefan Żółć ΔΩ ±≤ “a”"
ODD = "a_b & 50% <i>$x^$ [*] {#} ~|\\ 改进 " + "W" * 50
STUDY = f"""
grid: [6x6, 9x8]
active: 12
beams: [[[10, 0]], [[10, 0], [20, 90]]]
quiet_zones: [{{centre: [-0.6, 0], radius: 0.1, depth_db: 3}}]
seeds: 6
variants:
  iga: {{{BRIEF}, elites: [1, 2, 3], mutation_fraction: [0, 0.01, 0.1]}}
  mine: {{algorithm: cga, {BRIEF}, label: {json.dumps(LATIN)}}}
  odd: {{algorithm: random, {BRIEF}, label: {json.dumps(ODD)}}}
"""
needs_latex = pytest.mark.skipif(
    not shutil.which("kpsewhich")
    or subprocess.run(["kpsewhich", "IEEEtran.cls"], capture_output=True).returncode,
    reason="needs pdflatex with IEEEtran",
)


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    write_study(folder / "study.nc", planted(folder, STUDY, lambda s: -10 - by(s, "variant", 2, 1, 0)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fas.report.figures.catalogue.FIGURES", ())
        build_report(folder / "study.nc")
    return folder / "tables"


def overflows(folder, body):
    """What LaTeX says is too wide or too high for IEEEtran."""
    preamble = r"\documentclass{IEEEtran}\usepackage{booktabs}\begin{document}Text."
    (folder / "all.tex").write_text(preamble + body + r"\end{document}")
    run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"], folder, errors="replace")
    log = (folder / "all.log").read_text(errors="replace")
    return re.findall(r"(?:Overfull|Float too large|Missing character).*", log)


def test_readers_get_the_names_of_the_figures_and_no_json(tables):
    for path in [*tables.glob("*.md"), *tables.glob("*.tex")]:
        text = re.sub(r"\\label\{.*?\}|a\\_b.*", "", path.read_text())
        assert not re.search(r"\b(iga|mine|odd)\b|\dx\d|\\_|texttt|\\\[|\{\[\}|: \d", text), path.name
    assert (
        "| 9×8, M = 12, beams (10, 0), (20, 90) | IGA (elites 1, mutation fraction 0) |"
        in (tables / "summary.md").read_text()
    )
    settings = (tables / "parameters.md").read_text()
    assert (
        "(centre (−0.6, 0), radius 0.1, depth 3 dB)" in settings and "| IGA | Elites | 1, 2, 3 |" in settings
    )


def test_a_swept_word_keeps_its_spelling():
    assert value_name(["box", "first-null", None]) == "box, first-null, none"


def test_csv_keeps_the_keys_and_gains_the_label(tables):
    with (tables / "pairwise.csv").open(encoding="utf-8-sig") as file:
        row = next(row for row in csv.DictReader(file) if row["Variant"] == "mine")
    assert row["Case"].startswith("6x6, M = 12") and row["Label"] == LATIN
    assert (row["Against"][:12], row["Label against"][:12]) == ("iga (elites ", "IGA (elites ")


@pytest.mark.parametrize("active", ["12", "[8, 12]"])
def test_the_page_shows_each_median_once_and_links_every_table(tmp_path, monkeypatch, active):
    monkeypatch.setattr("fas.report.figures.catalogue.FIGURES", ())
    text = f"grid: 6x6\nactive: {active}\nseeds: 6\ntarget_db: -9\n"
    text += f"variants: {{iga: {{{BRIEF}}}, cga: {{{BRIEF}}}}}"
    write_study(tmp_path / "study.nc", study := planted(tmp_path, text, lambda s: -10))
    build_report(tmp_path / "study.nc")
    page = (tmp_path / "index.html").read_text()
    assert {page.count(f'data-value="{each:.10g}"') for each in study.psll_db.median("seed").values.flat} == {
        1
    }
    assert all(f'href="tables/{path.name}"' in page for path in tmp_path.glob("tables/*"))
    assert "../index.html" not in page  # there is no overview to link


@needs_latex
def test_a_studys_tables_fit_ieeetran(tables, tmp_path):
    assert overflows(tmp_path, "\\clearpage".join(path.read_text() for path in tables.glob("*.tex"))) == []
    assert (tables / "ranks.tex").read_text().startswith(r"\begin{table}")


@needs_latex
def test_any_table_fits_ieeetran(tmp_path):
    rng, letters = np.random.default_rng(0), list("abcmwMWQ019 -_@%+=(") + list("改λ×Ł")

    def words(most):
        return "x" + "".join(rng.choice(letters, rng.integers(most)))

    def table(index):
        texts, numbers, most = rng.integers(1, 4), rng.integers(25), rng.choice([5, 20, 80])
        cells = [
            [
                *(words(most) for _ in range(texts)),
                *(Number(each, bold=True) for each in rng.normal(0, 50, numbers)),
            ]
            for _ in range(rng.choice([2, 70]))
        ]
        return Table(f"t{index}", words(60), words(300), [words(most) for _ in cells[0]], cells)

    assert overflows(tmp_path, "\\clearpage".join(as_latex(table(index)) for index in range(12))) == []


def test_latex_keeps_latin_letters():
    assert latex_text("Łódź", 100) == r"\L{}\'{o}d\'{z}"
    assert "U+" not in latex_text(LATIN, 500)


@pytest.mark.parametrize(
    "variants",
    [
        "{a: {algorithm: iga, label: GA}, b: {algorithm: cga, label: GA}}",
        "{iga: iga, b: {algorithm: cga, label: IGA}}",
    ],
)
def test_two_variants_with_one_label_are_refused(tmp_path, variants):
    with pytest.raises(
        fas.InputError, match=r"line 3.* and 'b' are both shown as “I?GA”; give one another label"
    ):
        study_in_process(tmp_path, f"grid: 6x6\nactive: 12\nvariants: {variants}")


def write_font(path, characters):
    """Each is a filled square."""
    pen = TTGlyphPen(None)
    pen.moveTo((100, 0))
    for point in ((100, 800), (900, 800), (900, 0)):
        pen.lineTo(point)
    pen.closePath()
    builder, glyphs = FontBuilder(1000), dict.fromkeys([".notdef", "square"], pen.glyph())
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(dict.fromkeys(map(ord, characters), "square"))
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 100)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Squares", "styleName": "Regular", "psName": "Squares"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)


def test_chinese_labels_take_an_installed_font_or_name_one_to_install(tmp_path, monkeypatch):
    installed = []
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", lambda: installed)
    path = study_in_process(
        tmp_path, f"grid: 6x6\nactive: 12\nseeds: 1\nvariants: {{iga: {{{BRIEF}, label: 改进}}}}"
    )
    with pytest.warns(UserWarning, match="No installed font has the characters “改进”.*install .*WenQuanYi"):
        fas.open_study(path).figure("convergence")
    assert any("No installed font" in sentence for sentence in build_report(path))

    write_font(tmp_path / "squares.ttf", "改进")
    installed.append(str(tmp_path / "squares.ttf"))
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph|No installed font")
        assert not any("font" in sentence or "could not" in sentence for sentence in build_report(path))
    assert b"Squares" in path.with_name("figures").joinpath("convergence.pdf").read_bytes()


def test_a_layout_tells_forbidden_ports_from_idle_ones():
    result = fas.optimize(fas.Problem("5x5", 10, forced_off=[(2, 2)]), "random", generations=1)
    figure = result.plot()
    (crosses,) = (line for line in figure.axes[0].lines if line.get_marker() == "x")
    assert {*map(tuple, crosses.get_xydata())} == {(0, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)}
    assert [len(dots.get_offsets()) for dots in figure.axes[0].collections] == [10, 10]
    assert {"Off", "Forbidden"} <= {text.get_text() for text in figure.legends[0].texts}
