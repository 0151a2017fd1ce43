"""A report answers its study's question. The levels are planted, so the answers are known."""

import io
import re

import numpy as np
import pytest
import xarray as xr
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from matplotlib.colors import to_rgb

from fas.report.figures.catalogue import figures_for
from fas.report.figures.contenders import convergence, distributions
from fas.report.figures.heat_maps import heat_maps
from fas.report.figures.lines import contender_looks, lines_of, variant_looks
from fas.report.figures.ranks import critical_difference_diagram, share_at_target
from fas.report.figures.showcase import showcase
from fas.report.figures.style import house_style, legend, look, panel
from fas.report.figures.sweeps import trends
from fas.report.findings.catalogue import chosen, findings
from fas.report.tables.answers import factors_table, standings_table
from fas.report.tables.catalogue import TABLES
from fas.study.analysis.runs import Analysis
from tests.report.planted import labelled, planted

SWEPT = """
grid: 6x6
active: 12
seeds: 6
variants:
  iga: {generations: 3, population: [10, 20, 50], mutation_fraction: [0, 0.01, 0.05, 0.1]}
  cga: {generations: 3, population: 10}
"""
BRIEF = "generations: 3, population: 6"
CASES = f"""
grid: [5x5, 6x6, 7x7, 8x8, 9x9]
active: [6, 8, 10, 12, 22]
seeds: 5
skip_impossible: true
baseline: iga
variants: {{random: {{{BRIEF}}}, cga: {{{BRIEF}}}, iga: {{{BRIEF}}}}}
"""


def by(study, axis, *values):
    return xr.DataArray(list(values), {axis: study[axis]}, [axis])


def said(analysis):
    return chosen(list(findings(analysis)))[0]


def drawn(drawing, analysis):
    with house_style():
        return {plot.name: plot.figure for plot in drawing(analysis)}


def marks(axes, marker):
    """As (column, row)."""
    return {
        tuple(map(round, xy))
        for line in axes.lines
        if line.get_marker() == marker
        for xy in line.get_xydata()
    }


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    def level(study):
        return by(study, "population", -10, -11, -12)

    return Analysis(planted(tmp_path_factory.mktemp("swept"), SWEPT, level, noise=0.1))


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    def level(study):
        return -study.active / 4 - by(study, "grid", 0, 0.5, 1, 1.5, 2) - by(study, "variant", 0, 1, 2)

    return Analysis(planted(tmp_path_factory.mktemp("cases"), CASES, level))


def test_the_factors_table_puts_the_planted_setting_on_top(swept):
    (table,) = factors_table(swept)
    names, shares = [row[0].key for row in table.rows], [row[1].value for row in table.rows]
    assert (names[0], names[-1]) == ("population", "seeds")
    assert set(names[1:4]) == {"mutation_fraction", "variant", "population × mutation_fraction"}
    assert shares[:4] == sorted(shares[:4], reverse=True)
    assert sum(shares) == pytest.approx(100)


def test_the_findings_open_with_the_answer_and_own_up_to_the_budget(swept):
    first, *rest = said(swept)
    assert "the population matters most" in first
    text = " ".join(rest)
    assert "No effect is shown for the mutation fraction" in text
    assert "On 6×6, M = 12, the lowest median PSLL is −12." in text
    assert "The best of 13 on the same 6 seeds is flattered: 3 of the other 12 cannot be told from it" in text
    assert "the best took 5.0 times the evaluations of the cheapest" in text
    # After 40 evaluations, populations of 10, 20 and 50 stand at −10, at −11 + 1.5, and nowhere.
    assert re.search(
        r"equal budget of 40 evaluations, [IC]GA.* is lowest, at −10\.\d\d dB, and .* no layout yet", text
    )
    assert not re.search(r"iga|cga|\dx\d|_", " ".join([first, text]))


def test_the_standings_give_each_level_at_the_equal_budget(swept):
    (table,) = standings_table(swept)
    column = table.header.index("At 40 evaluations (dB)")
    levels = [row[column].value for row in table.rows if "population 20" in row[0].key]
    assert levels == pytest.approx([-9.5] * 4, abs=0.15)
    assert [row[-1] for row in table.rows] == ["best", *["no"] * 3, *["yes"] * 9]


def test_the_heat_map_marks_the_best_cell_and_its_equals(swept):
    axes = drawn(heat_maps, swept)["heatmap_population_mutation_fraction"].axes[0]
    medians = swept.dataset.psll_db.sel(variant="iga").squeeze().median("seed").values
    assert [float(text.get_text().replace("−", "-")) for text in axes.texts] == pytest.approx(
        medians.ravel(), abs=0.005
    )
    assert marks(axes, "*") == {np.unravel_index(medians.argmin(), medians.shape)[::-1]}
    assert marks(axes, "*") | marks(axes, "o") == {(column, 2) for column in range(4)}


def test_a_swept_setting_is_shaded_in_order_and_its_legend_stays_short(swept):
    lines, remark = lines_of(swept)
    assert [line.name for line in lines.values()] == [*(f"IGA (population {n})" for n in (10, 20, 50)), "CGA"]
    assert "IGA with mutation fraction" in remark
    brightness = [sum(to_rgb(line.look["color"])) for line in lines.values()][:3]
    assert brightness[0] > brightness[1] > brightness[2]


def test_of_three_settings_the_pairs_with_the_strongest_come_first(tmp_path):
    text = "grid: 6x6\nactive: [8, 12]\nseeds: 3\n"
    text += f"variants: {{iga: {{{BRIEF}, elites: [1, 2], tournament_size: [2, 3]}}}}"
    analysis = Analysis(planted(tmp_path, text, lambda s: -10 - 3 * s.tournament_size - s.active / 4))
    assert list(drawn(heat_maps, analysis)) == [
        "heatmap_active_tournament_size",
        "heatmap_elites_tournament_size",
        "heatmap_active_elites",
    ]
    assert "the tournament size matters most" in said(analysis)[0]


def test_a_grid_that_follows_from_a_swept_file_is_no_factor(tmp_path):
    for name, pitch in (("near", 0.5), ("far", 0.6)):
        (tmp_path / f"{name}.csv").write_text("x,y\n" + "".join(f"{pitch * k},{k % 3}\n" for k in range(14)))
    text = "ports: [near.csv, far.csv]\nunit: wavelength\nactive: 8\nseeds: 3\n"
    study = planted(tmp_path, text + f"variants: {{iga: {{{BRIEF}}}}}", lambda s: by(s, "ports", -5, -7))
    (table,) = factors_table(Analysis(study))
    assert [(row[0].key, round(row[1].value)) for row in table.rows] == [("ports", 100), ("seeds", 0)]
    assert "psll_vs_ports" in drawn(trends, Analysis(study))


def test_a_setting_without_effect_is_not_crowned(tmp_path):
    text = f"grid: 6x6\nactive: 12\nseeds: 5\nvariants: {{iga: {{{BRIEF}, elites: [1, 2, 3]}}}}"
    sentences = said(Analysis(planted(tmp_path, text, lambda study: -10)))
    assert sentences[0].startswith("No setting is shown to matter")
    assert not any("Costs" in sentence for sentence in sentences)


def test_an_ablation_reads_as_what_it_goes_without(tmp_path):
    text = "grid: 6x6\nactive: 12\nseeds: 6\nvariants:\n"
    text += f"  iga: {{{BRIEF}}}\n  no elite pool: {{algorithm: iga, {BRIEF}, elites: 1}}"
    analysis = Analysis(planted(tmp_path, text, lambda s: by(s, "variant", -10, -10.22), noise=0.002))
    assert said(analysis)[0].startswith("Without the elite pool, IGA ends 0.22 dB lower (")
    assert figures_for(analysis)[0].__name__ == "effects"
    assert variant_looks(analysis)["iga"]["color"] != variant_looks(analysis)["no elite pool"]["color"]


def test_every_case_has_its_panel_by_grid_and_m(cases):
    places = {
        axes.get_title(): (axes.get_subplotspec().rowspan.start, axes.get_subplotspec().colspan.start)
        for axes in drawn(distributions, cases)["distributions"].axes
    }
    expected = {
        f"{side}×{side}, M = {active}": (side - 5, column)
        for side in range(5, 10)
        for column, active in enumerate([6, 8, 10, 12, 22])
        if active <= side * side - 4
    }
    assert (len(places), places) == (24, expected)


def test_many_cases_get_a_critical_difference_diagram_first(cases, swept):
    assert said(cases)[0].startswith("Over 24 cases the best mean rank, 1.00, goes to IGA")
    assert figures_for(cases).index(critical_difference_diagram) < figures_for(cases).index(heat_maps)
    texts = {
        text.get_text()
        for text in drawn(critical_difference_diagram, cases)["critical_difference"].axes[0].texts
    }
    # Demšar's q for three variants is 2.343, and 2.343·√(3·4 / (6·24)) = 0.68.
    assert texts == {"IGA", "1.00", "CGA", "2.00", "Random", "3.00", "Critical difference 0.68"}
    assert not drawn(critical_difference_diagram, swept)


def test_the_share_at_the_target_counts_every_run(cases):
    random, cga, iga = (line.get_xydata() for line in drawn(share_at_target, cases)["ecdf"].axes[0].lines)
    # The target is IGA's median, which three of five seeds reach, each with its last evaluations.
    assert (random[-1, 1], cga[-1, 1], tuple(iga[-1]), iga[0, 0]) == (0, 0, (24, 0.6), 24)


def test_a_reference_line_is_whole_or_left_out(tmp_path):
    text = "grid: [8x8, 10x10, 40x40]\nactive: [12, 20]\nseeds: 1\nmainlobe: box\n"
    text += f"variants: {{a: {{algorithm: iga, {BRIEF}}}, iga: {{{BRIEF}}}}}"
    # The bounds are −18.5, −19.0 and −20.6 dB, so only the first two lie among these levels.
    figures = drawn(
        trends,
        Analysis(planted(tmp_path, text, lambda s: by(s, "active", -14, -19.5) + by(s, "variant", 0, 5))),
    )
    for name, figure in figures.items():
        references = [(axes, line) for axes in figure.axes for line in axes.lines[2:]]
        assert len(references) == (2 if name == "psll_vs_active" else 0)
        for axes, line in references:
            assert axes.get_ylim()[0] < min(line.get_ydata()) <= max(line.get_ydata()) < axes.get_ylim()[1]
        assert len(figure.legends[0].texts) == 2 + bool(references)


def test_a_figure_holds_its_legend_when_it_is_narrowed_to_a_column(cases):
    study = labelled(
        cases.dataset, {"iga": "The improved genetic algorithm", "cga": "The canonical one, as published"}
    )
    figure = drawn(trends, study)["psll_vs_active"]
    assert figure.legends[0].get_window_extent().width > 3.5 * figure.dpi
    figure.set_size_inches(3.5, 6)
    figure.savefig(io.BytesIO(), format="pdf")
    assert figure.dpi == 100
    figure.draw_without_rendering()
    box = figure.legends[0].get_window_extent()
    assert 0 < box.x0 < box.x1 < 3.5 * figure.dpi
    assert {text.get_fontsize() for text in figure.legends[0].texts} == {8}


def test_reference_lines_do_not_stretch_the_axes(cases):
    figures = drawn(trends, cases) | drawn(convergence, cases)
    lowest = float(cases.dataset.psll_db.min())
    for figure in figures.values():
        assert all(axes.get_ylim()[0] > lowest - 0.5 for axes in figure.axes)


def test_an_algorithm_keeps_its_colour_from_study_to_study(cases, tmp_path):
    text = "grid: 6x6\nactive: 12\nseeds: 1\n"
    text += f"variants: {{mine: {{algorithm: iga, {BRIEF}}}, random: {{{BRIEF}}}}}"
    here, there = contender_looks(Analysis(planted(tmp_path, text, lambda s: -10))), contender_looks(cases)
    assert (here["mine"], here["random"]) == (there["iga"], there["random"])
    assert len({to_rgb(each["color"]) for each in there.values()}) == 3


@pytest.mark.parametrize(("count", "name"), [(3, "IGA"), (14, "a name of many words " * 6), (12, "W" * 80)])
def test_a_legend_never_outgrows_its_plot(count, name):
    with house_style():
        figure, axes = panel(2.3)
        legend(figure, [(f"{k} {name}", look(k)) for k in range(count)])
        figure.draw_without_rendering()
    box, plot = figure.legends[0].get_window_extent(), axes.get_window_extent()
    assert box.height < plot.height / 2
    assert box.width <= figure.bbox.width


def test_under_scan_both_maps_show_one_beam(tmp_path):
    text = f"grid: 10x10\nactive: 40\nscan: 40\nseeds: 1\nvariants: {{iga: {{{BRIEF}}}}}"
    filled, thinned = drawn(showcase, Analysis(planted(tmp_path, text, lambda s: -10)))["maps_iga"].axes[:2]
    levels = [axes.images[0].get_array().filled(-99) for axes in (filled, thinned)]
    tops = [np.unravel_index(each.argmax(), each.shape) for each in levels]
    assert tops[0] == pytest.approx(tops[1], abs=1)
    assert np.hypot(*(np.array(tops[0]) / len(levels[0]) * 2 - 1)) > 0.1


@settings(max_examples=8)
@given(st.lists(st.text("ab ", min_size=1, max_size=400).filter(str.strip), min_size=2, max_size=2))
def test_findings_stay_short_whatever_the_names(swept, cases, labels):
    for study in (swept.dataset, cases.dataset):
        sentences = said(labelled(study, {"iga": labels[0] + " x" * 60, "cga": labels[1]}))
        assert 0 < len(sentences) <= 8
        assert max(len(sentence.split()) for sentence in sentences) <= 50
        assert all(sentence.endswith(".") and ". " not in sentence for sentence in sentences)


@settings(max_examples=8)
@given(st.data())
def test_any_part_of_a_study_gets_its_findings_tables_and_figures(swept, cases, data):
    study = data.draw(st.sampled_from([swept, cases])).dataset
    for axis, size in study.psll_db.sizes.items():
        study = study.isel(
            {axis: sorted(data.draw(st.sets(st.integers(0, size - 1), min_size=1, max_size=3)))}
        )
    assume(study.psll_db.notnull().any())
    analysis = Analysis(study)
    assert not re.search(r"\bnan\b|\binf\b|– dB", " ".join(said(analysis)))
    tables = [table for make in TABLES for table in make(analysis)]
    assert all(len(row) == len(table.header) for table in tables for row in table.rows)
    figures = [
        name for make in figures_for(analysis) if make is not showcase for name in drawn(make, analysis)
    ]
    assert any(name.startswith("heatmap") for name in figures) == (len(analysis.swept) > 1)
    assert ("factors" in [table.name for table in tables]) == (bool(analysis.swept) and analysis.seeds > 1)
