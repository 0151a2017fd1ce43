"""A study's page in headless Chromium, with no network."""

import pytest

from fas.formats.stored.netcdf import write_study
from fas.report.build import build_report
from tests.report.chromium import every, opened
from tests.report.planted import planted

pytestmark = pytest.mark.browser
STUDY = """
grid: 6x6
active: [8, 12]
seeds: 4
variants:
  iga: {generations: 2, population: [9, 20, 100], mutation_fraction: [0, 0.1]}
  "</script><b>a_name_without_any_space_that_is_far_wider_than_a_phone_is": {algorithm: cga, generations: 2}
"""


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """The page alone, without the files beside it."""
    folder = tmp_path_factory.mktemp("page")
    write_study(folder / "study.nc", planted(folder, STUDY, lambda s: -s.active / 2 - s.population / 20))
    build_report(folder / "study.nc")
    return (folder / "index.html").rename(tmp_path_factory.mktemp("alone") / "index.html").as_uri()


def test_it_needs_no_other_file_and_keeps_names_as_text(browser, address):
    page = opened(browser, address, 1300)
    assert min(every(page, "img", "each.naturalWidth")) >= 1050
    assert page.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert page.get_log("browser") == []
    assert any(text.startswith("</script><b>a_name") for text in every(page, "td", "each.textContent"))


def test_the_contents_lead_to_numbered_figures_with_the_heat_maps_first(browser, address):
    page = opened(browser, address, 1300)
    assert all(every(page, "nav a", "document.getElementById(each.hash.slice(1)) !== null"))
    titles = every(page, "figcaption b", "each.textContent")
    assert [title.partition(".")[0] for title in titles] == [f"Figure {k + 1}" for k in range(len(titles))]
    assert titles[0] == "Figure 1. PSLL by the number of active ports and the population."
    page.find_element("partial link text", "Convergence by evaluations").click()
    assert every(page, "figure:target", "Math.round(each.getBoundingClientRect().top)") == [0]


def test_tables_sort_by_number_and_by_name_also_from_the_keyboard(browser, address):
    page = opened(browser, address, 1300)
    table = "#standings ~ .scroll"
    headings = page.find_element("css selector", table).find_elements("css selector", "th button")
    titles = [heading.text for heading in headings]

    def shown(title):
        rows = page.find_element("css selector", table).find_elements("css selector", "tbody tr")
        return [row.find_elements("tag name", "td")[titles.index(title)].text for row in rows]

    headings[titles.index("Evaluations")].click()
    assert shown("Evaluations") == ["27", "27", "60", "60", "300", "300", "300"]
    headings[titles.index("Evaluations")].send_keys("\n")
    assert shown("Evaluations") == ["300", "300", "300", "60", "60", "27", "27"]  # not as text would sort
    for _ in range(2):
        headings[titles.index("Shift (dB)")].click()
        assert shown("Shift (dB)")[-1] == "–"
    headings[0].click()
    assert [name.split(",")[0] for name in shown("Variant")[1::2]] == [
        f"IGA (population {n}" for n in (9, 20, 100)
    ]


@pytest.mark.parametrize("width", [320, 390, 800, 1300])
def test_nothing_is_wider_than_the_screen(browser, address, width):
    page = opened(browser, address, width)
    assert page.execute_script("return document.documentElement.scrollWidth") <= width
    assert max(every(page, "img, li, .scroll", "each.getBoundingClientRect().right")) <= width
    assert page.find_element("link text", "Figures").is_displayed()


@pytest.mark.parametrize("width", [390, 1300])
def test_a_table_says_that_it_scrolls_only_where_it_does(browser, address, width):
    page = opened(browser, address, width)
    page.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
    scrolls = every(page, ".scroll", "each.scrollWidth > each.clientWidth + 1")
    assert every(page, ".scroll", "each.previousElementSibling.checkVisibility()") == scrolls
    assert not all(scrolls) if width > 1000 else any(scrolls)
