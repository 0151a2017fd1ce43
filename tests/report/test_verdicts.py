"""A report claims only what its data show. The levels are planted, so that is known."""

import re

import pytest

from fas.formats.stored.netcdf import write_study
from fas.report.build import build_report
from fas.study.analysis.claims import claims
from fas.study.analysis.costs import target_db
from fas.study.analysis.runs import Analysis
from tests.helpers import ROOT
from tests.report.planted import planted
from tests.report.test_answers import BRIEF, by, said

TESTS = r"explains|Welch|Whitney|Holm|Friedman|\bp [<=>]|significant\b|told from|matters"


@pytest.mark.parametrize(
    ("seeds", "variants"),
    [
        (1, f"{{iga: {{{BRIEF}, elites: [1, 2], mutation_fraction: [0, 0.1]}}}}"),
        (2, f"{{iga: {{{BRIEF}, elites: [1, 2], mutation_fraction: [0, 0.1]}}}}"),
        (3, f"{{iga: {{{BRIEF}}}, cga: {{{BRIEF}}}, random: {{generations: 9, population: 6}}}}"),
    ],
)
def test_too_few_seeds_give_the_levels_and_no_verdict(tmp_path, seeds, variants):
    text = f"grid: 6x6\nactive: 12\nseeds: {seeds}\nvariants: {variants}"
    write_study(path := tmp_path / "study.nc", study := planted(tmp_path, text, lambda s: -10, noise=0.3))
    findings = " ".join(build_report(path, svg=True))
    assert f"{float(study.psll_db.median('seed').min()):.2f} dB".replace("-", "−") in findings
    assert "add seeds" in findings
    files = [tmp_path / "index.html", *tmp_path.glob("tables/*.md"), *tmp_path.glob("figures/*.svg")]
    texts = {file.name: re.sub(r'(src|href)="[^"]*"', "", file.read_text()) for file in files}
    assert {name: found for name, text in texts.items() if (found := re.findall(TESTS, text))} == {}
    assert (tmp_path / "tables/factors.csv").exists() == (seeds == 2)


def test_what_skipped_cells_leave_shared_is_said(tmp_path):
    text = "grid: [4x4, 5x5, 6x6]\nactive: [10, 20, 30]\nseeds: 3\nskip_impossible: true\n"
    text += f"variants: {{iga: {{{BRIEF}}}}}"
    analysis = Analysis(planted(tmp_path, text, lambda s: -s.active / 10 - by(s, "grid", 0, 1, 2), 1e-4))
    # The six levels have a sum of squares of 10, and those within each grid, or within each M, one of 2.5.
    first, second, *_ = said(analysis)
    assert "with 25 % of the variation" in first and "50 % is shared" in second


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    """Two real runs stand for 30, since only their levels count here."""
    text = "grid: 50x50\nactive: 300\nmainlobe: box\nseeds: 1\nvariants: [cga, iga]"
    one = planted(tmp_path_factory.mktemp("paper"), text, lambda s: by(s, "variant", -17.3, -17.7), noise=0)
    study = one.isel(seed=[0] * 30).assign_coords(seed=range(30))
    scatter = by(study, "seed", *(0.02 * ((7 * seed) % 30 - 14.5) for seed in range(30)))
    return study.assign(
        {name: study[name] + scatter for name in ("psll_db", "objective_db", "history_best_db")}
    )


def test_the_papers_page_names_it_and_counts_as_the_manual_does(paper):
    first, second, *rest = said(Analysis(paper))
    assert re.match(r"The main result of Liang et al\., “Peak Sidelobe .*”, holds", first)
    assert "10 claims, 7 reproduce and 3 do not" in first
    assert second.startswith("IGA ends 0.40 dB lower than CGA") and second not in rest
    table = (ROOT / "docs/paper.md").read_text().split("## Claims")[1].split("##")[0]
    verdicts = re.findall(r"\| (reproduced|differs)[^|]*\|$", table, re.MULTILINE)
    assert [each.verdict.split()[0] for each in claims(Analysis(paper))] == verdicts


def test_the_papers_result_is_not_judged_on_few_seeds_and_can_fail(paper):
    assert "is not decided here" in said(Analysis(paper.isel(seed=[0])))[0]
    # These four lie from −17.99 to −17.77 dB, and one more could well lie at the paper's −17.56.
    assert claims(Analysis(paper.isel(seed=[0, 1, 5, 23])))[1].verdict == "not shown"
    assert "does not hold" in said(Analysis(paper.assign(psll_db=paper.psll_db + 2)))[0]


def test_the_best_single_run_is_credited_to_its_own_variant(tmp_path):
    text = f"grid: 6x6\nactive: 12\nseeds: 3\nvariants:\n  iga: {{{BRIEF}}}\n"
    text += f"  no elite pool: {{algorithm: iga, {BRIEF}, elites: 1}}"
    study = planted(
        tmp_path, text, lambda s: by(s, "variant", -11, -10) - by(s, "variant", 0, 2) * (s.seed == 1), 0
    )
    expected = "−11.00 dB, from IGA; the best single run, at −12.00 dB, is from IGA without the elite pool."
    assert any(sentence.endswith(expected) for sentence in said(Analysis(study)))


def test_the_target_is_the_median_of_a_swept_baseline_at_its_best(tmp_path):
    text = f"grid: 6x6\nactive: [8, 12]\nseeds: 3\nvariants: {{iga: {{{BRIEF}, elites: [1, 2, 3]}}}}"
    analysis = Analysis(planted(tmp_path, text, lambda s: -s.active - by(s, "elites", 0, 4, 1), noise=0))
    assert [target_db(analysis, case) for case in analysis.cases] == [-12, -16]


@pytest.mark.parametrize(
    ("sweep", "featured"),
    [
        ("grid: [16x16, 10x10]\nactive: 20", "16x16, M = 20"),
        ("grid: [5x5, 6x6]\nactive: [12, 8]", "6x6, M = 12"),
        ("size: 3x3\nspacing: [0.25, 0.5]\nactive: 12", "3x3 λ, M = 12, spacing 0.25"),
    ],
)
def test_the_case_with_the_most_ports_is_featured(tmp_path, sweep, featured):
    text = f"{sweep}\nseeds: 1\nvariants: {{iga: {{{BRIEF}}}}}"
    assert Analysis(planted(tmp_path, text, lambda s: -10)).featured_case == featured
