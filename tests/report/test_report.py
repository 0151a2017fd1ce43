import csv
import html
import json
import re
import shutil

import numpy as np
import pytest
from PIL import Image

import fas
from fas.formats.stored.netcdf import read_study
from fas.report.build import build_report
from fas.report.figures.catalogue import convergence, distributions, fronts, records, showcase
from fas.report.figures.sweeps import trends
from fas.study.analysis.claims import Claim
from fas.study.analysis.runs import Analysis
from tests import reference
from tests.helpers import ROOT, in_process, study_in_process

NAMES = ["a_b & 50% <i>$x^$", "=1+1", "_λ [é] {#} \\ ~ |"]
BRIEF = "algorithm: iga, generations: 3, population: 8"


def report(folder, text):
    build_report(path := study_in_process(folder, text))
    return path.parent


def findings(folder):
    return html.unescape((folder / "index.html").read_text().split('id="findings"')[1].split("<h2")[0])


@pytest.fixture(scope="module")
def odd_names(tmp_path_factory):
    variants = "".join(f"  {json.dumps(name)}: {{{BRIEF}, elites: {k}}}\n" for k, name in enumerate(NAMES))
    text = f"grid: [6x6, 9x8]\nactive: [12, 40]\nseeds: 3\nskip_impossible: true\nvariants:\n{variants}"
    return report(tmp_path_factory.mktemp("report"), text)


def test_figures_follow_the_axes_and_fit_a_journal(odd_names):
    names = {path.stem for path in odd_names.glob("figures/*.pdf")}
    assert {
        "distributions",
        "psll_vs_grid",
        "psll_vs_active",
        "heatmap_grid_active",
        "gain",
        "effects",
        "tradeoff",
        "convergence_cpu",
    } <= names
    for name in names:
        content = (odd_names / "figures" / f"{name}.pdf").read_bytes()
        assert (b"/FontFile2" in content, b"/Type3" in content) == (True, False)
        with Image.open(odd_names / "figures" / f"{name}.png") as image:
            assert image.width / 300 in (3.5, 7.16)


def test_the_page_loads_nothing_and_its_links_lead_somewhere(odd_names):
    page = (odd_names / "index.html").read_text()
    assert all(source.startswith("data:image/png") for source in re.findall(r'src="([^"]*)"', page))
    links = [link for link in re.findall(r'href="([^"]*)"', page) if not link.startswith(("#", "data:"))]
    assert any(link.startswith("layouts/") for link in links)
    assert [link for link in links if not (odd_names / link).is_file()] == []


def test_names_stay_text(odd_names):
    page = (odd_names / "index.html").read_text()
    assert "<i>" not in page
    assert NAMES[0] in html.unescape(page)
    with (odd_names / "tables" / "comparison.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.reader(file)) == ["Case", NAMES[0], "'=1+1", NAMES[2]]
    assert r"a\_b \& 50\% \textless{}i\textgreater{}\$x" in (odd_names / "tables" / "summary.tex").read_text()
    assert r"a\_b &amp; 50% &lt;i>\$x" in (odd_names / "tables" / "summary.md").read_text()


def test_too_few_seeds_and_skipped_cases_are_said(odd_names):
    assert "With 3 seeds, no difference within a case can reach significance" in findings(odd_names)
    # A finding, or a note where the CPU times happen to earn a sentence of their own.
    assert "Left out as impossible: 1 combination" in (odd_names / "index.html").read_text()


def test_one_seed_one_variant_one_case(tmp_path):
    said = findings(report(tmp_path, f"grid: 1x20\nactive: 9\nseeds: 1\nvariants: {{a: {{{BRIEF}}}}}"))
    assert all(limit in said for limit in ("With one seed", "With one variant", "With one case"))


def test_all_tied(tmp_path):
    text = f"grid: 5x5\nactive: 21\nseeds: 5\nvariants: {{a: {{{BRIEF}}}, b: {{algorithm: exhaustive}}}}"
    assert "nothing separates" in findings(report(tmp_path, text))


def test_two_variants_with_a_clear_winner_and_a_quiet_zone(tmp_path):
    text = "grid: 12x12\nactive: 50\nseeds: 5\nbeams: [20, 0]\n"
    text += "quiet_zones: {centre: [-0.4, 0], radius: 0.1, depth_db: 5}\n"
    folder = report(tmp_path, text + f"variants: {{a: {{{BRIEF}}}, tabu: {{steps: 300}}}}")
    assert re.search(r"Tabu ends \d\.\d\d dB lower than a .*Holm p = 0.0079", findings(folder))
    assert re.search(
        r"\| Tabu \| \*\*−\d+\.\d\d\*\*\\\* \|", (folder / "tables" / "comparison.md").read_text()
    )
    assert "Quiet zone 1 (dB)" in (folder / "tables" / "performance.md").read_text()


def test_a_fixed_layout_and_a_failing_figure_cost_nothing_else(tmp_path, monkeypatch):
    def broken(analysis):
        yield 1 / 0

    (tmp_path / "fixed.py").write_text("def search(problem, objective, rng):\n    return problem.allowed\n")
    monkeypatch.setattr("fas.report.figures.catalogue.FIGURES", (broken, convergence, distributions))
    folder = report(tmp_path, "grid: 5x5\nactive: 21\nseeds: 2\nvariants: {a: 'fixed:search'}")
    assert re.findall("“(.*)” could not be made", findings(folder)) == ["broken"]
    assert (folder / "figures" / "distributions.png").exists()


def test_tables_are_numbered_in_the_order_of_the_page(tmp_path, monkeypatch):
    monkeypatch.setattr("fas.report.figures.catalogue.FIGURES", ())
    # A sweep that holds the paper's case has its claims, but does not open with them.
    monkeypatch.setattr("fas.report.tables.catalogue.claims", lambda analysis: [Claim("a", "b", "c", "d")])
    folder = report(tmp_path, f"grid: 6x6\nactive: [8, 12]\nseeds: 2\nvariants: {{a: {{{BRIEF}}}}}")
    titles = re.findall(r">Table (\d+)\. (\w+)", (folder / "index.html").read_text())
    assert titles[:3] == [("1", "Factors"), ("2", "Comparison"), ("3", "Claims")]


def test_a_version_1_dataset_is_drawn_by_itself(tmp_path):
    shutil.copy(ROOT / "tests/formats/stored/study-v1.nc", tmp_path / "study.nc")
    in_process("report", tmp_path / "study.nc", "--svg")
    assert "could not be made" not in findings(tmp_path)
    assert all(
        f"<!-- {text} -->" in (tmp_path / "figures/psll_vs_grid.svg").read_text() for text in ("IGA", "8×6")
    )


def test_records_show_a_loss_as_a_loss(tmp_path, monkeypatch):
    monkeypatch.setattr("fas.report.figures.catalogue.FIGURES", (records, showcase))
    text = """
    seeds: 2
    svg: true
    featured: easy
    variants: {auto: {steps: 200, label: Ours}}
    cases:
      easy: {size: 3x3, spacing: free, active: 12, min_distance: 0.5, published_db: -5, source: A}
      hard: {grid: 8x8, active: 30, published_db: -40, published_beamwidth_deg: 1, matched: false, source: B}
    """
    folder = report(tmp_path, text)
    with (folder / "tables" / "records.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["Case"], row["Verdict"], row["Source"]) for row in csv.DictReader(file)]
    assert rows == [("easy", "ahead", "A"), ("hard", "behind, wider beam, not matched", "B")]
    assert "could not be made" not in findings(folder)
    assert "best run of Ours on easy" in (folder / "index.html").read_text()
    assert "<!-- Ours: PSLL" in (folder / "figures" / "layout_auto.svg").read_text()


def test_a_sweep_of_the_beamwidth_lists_its_front(tmp_path, monkeypatch):
    monkeypatch.setattr("fas.report.figures.catalogue.FIGURES", (fronts,))
    text = "grid: 30\nactive: 20\nmainlobe: first-null\nbeamwidth: [3.6, 4, 4.4]\nseeds: 2\n"
    folder = report(tmp_path, text + "variants: {tabu: {steps: 500}}")
    with (folder / "tables" / "front.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    levels = [reference.first_null_psll(fas.read_layout(folder / row["Layout"]).positions) for row in rows]
    assert [float(row["PSLL (dB)"]) for row in rows] == pytest.approx(levels, abs=0.01)
    assert len(rows) > 1
    assert levels == sorted(levels, reverse=True)
    assert (folder / "figures" / "front.pdf").exists()
    linked = re.findall(r'href="layouts/([^"]*)"', (folder / "index.html").read_text())
    assert set(linked) == {path.name for path in folder.glob("layouts/*")}


@pytest.mark.parametrize(
    ("sweep", "name"), [("size: [3x3, 4x3]", "size"), ("ports: [a.csv, b.csv]", "ports")]
)
def test_a_trend_is_named_after_what_was_swept(tmp_path, sweep, name):
    for file, count in (("a.csv", 20), ("b.csv", 30)):
        points = np.random.default_rng(count).uniform(0, 4, (count, 2))
        np.savetxt(tmp_path / file, points, "%g", ",", header="x (λ),y (λ)", comments="")
    text = f"{sweep}\nactive: 10\nseeds: 1\nvariants: {{tabu: {{steps: 20}}}}"
    analysis = Analysis(read_study(study_in_process(tmp_path, text)))
    assert [plot.name for plot in trends(analysis)] == [f"psll_vs_{name}"]
