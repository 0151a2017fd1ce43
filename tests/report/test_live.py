"""The live page in headless Chromium, used as a person would: by pointer and by keyboard."""

import json
import re

import numpy as np
import pytest

import fas
from fas.api.plots import write_plot
from fas.report.build import build_report
from tests import reference
from tests.helpers import in_process, random_layout, study_in_process
from tests.report.chromium import every, opened

pytestmark = pytest.mark.browser
LAYOUT, GRID = random_layout((14, 10), 50), fas.Grid(14, 10)
POINTS, BOX = GRID.positions[LAYOUT.ravel()], np.array([1 / 7, 1 / 5])
THETA, PHI = np.arange(0, 181, 5.0), np.arange(0, 360, 15.0)
LOPSIDED = {
    "theta_deg": THETA,
    "phi_deg": PHI,
    "gain_db": -12 * (THETA[:, None] / 70) ** 2 * (1 + 0.4 * np.cos(np.radians(PHI - 30))),
}


@pytest.fixture
def live(browser, tmp_path):
    def open_page(layout=LAYOUT, grid=GRID, weights=None, width=1200, mainlobe="box", **settings):
        array = fas.Array(layout, grid, weights=weights, mainlobe=mainlobe, **settings)
        write_plot(tmp_path / "live.html", "Mine", array, [])
        return opened(browser, (tmp_path / "live.html").as_uri(), width, 1000)

    yield open_page
    assert [entry for entry in browser.get_log("browser") if entry["source"] != "rendering"] == []


def text(page, name):
    return page.find_element("id", name).text.replace("−", "-")


def level(page):
    return float(text(page, "psll").removesuffix(" dB"))


def about(expected):
    return pytest.approx(expected, abs=0.1)


def type_in(page, **values):
    from selenium.webdriver import Keys

    for name, value in values.items():
        field = page.find_element("css selector", f"input[type=number][name={name}]")
        field.send_keys(Keys.CONTROL, "a", Keys.NULL, str(value), Keys.ENTER)


def typed(page):
    return [float(value) for value in every(page, "input[type=number]", "each.value")]


def pointer_to(page, name, x, y):
    """An action that puts the pointer on these data of a panel."""
    from selenium.webdriver import ActionChains

    across, down = page.execute_script(
        "return panels[arguments[0]].pixel(arguments[1], arguments[2])", name, x, y
    )
    box = page.execute_script("return byId(arguments[0]).getBoundingClientRect()", name)
    actions = ActionChains(page, duration=0)
    actions.w3c_actions.pointer_action.move_to_location(round(box["x"] + across), round(box["y"] + down))
    return actions


def colour_at(page, name, x, y):
    script = (
        "const panel = panels[arguments[0]];"
        "return [...panel.context.getImageData(...panel.pixel(arguments[1], arguments[2]), 1, 1).data]"
    )
    return page.execute_script(script, name, x, y)[:3]


def is_yellow(colour):
    red, green, blue = colour
    return red > 170 and green > 200 and blue < 80


def test_the_papers_case_needs_nothing_else_and_agrees(browser, tmp_path):
    in_process(
        "optimize", "--grid=50x50", "--active=300", "--out", tmp_path / "a.nc", "--plot", tmp_path / "a.html"
    )
    page = opened(browser, (tmp_path / "a.html").as_uri(), 1200)
    layout = fas.load(tmp_path / "a.nc").layout
    assert "(sampled)" in text(page, "level")
    assert level(page) == about(reference.grid_psll(layout))
    type_in(page, theta=40, phi=30)
    assert level(page) == about(reference.grid_psll(layout, beams=[(40, 30)]))
    assert page.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert page.get_log("browser") == []


def test_dragging_the_beam_brings_in_a_grating_lobe(live):
    page = live(np.ones((8, 8)), fas.Grid(8, 8, 0.8))
    grating_lobe = (0.5 - 1 / 0.8, 0.02)
    assert level(page) == about(-12.8)
    assert not is_yellow(colour_at(page, "map", *grating_lobe))
    pointer_to(page, "map", 0, 0).click_and_hold().perform()
    pointer_to(page, "map", 0.5, 0).perform()
    assert (level(page), typed(page)[0]) == (about(0), pytest.approx(30, abs=0.5))
    assert is_yellow(colour_at(page, "map", *grating_lobe))
    pointer_to(page, "map", 0.5, 0).release().perform()
    pointer_to(page, "map", 0, 0).perform()
    assert level(page) == about(0)
    page.find_element("id", "reset").click()
    assert (level(page), typed(page)) == (about(-12.8), [0, 0, 1])


@pytest.mark.parametrize("ratio", [0.6, 1.3, 1.9])
def test_the_frequency_scales_the_array(live, ratio):
    page = live(beams=(25, 70), frequency="2GHz")
    type_in(page, ratio=ratio)
    assert level(page) == about(reference.psll(POINTS * ratio, BOX / ratio, beams=[(25, 70)]))
    assert text(page, "hertz") == f"{2 * ratio:g} GHz"


def test_hovering_reads_the_direction_and_the_level(live):
    taper = np.linspace(0.3, 1, 50) * np.exp(1j * np.sin(np.arange(50)) / 3)
    page = live(weights=taper, beams=(0, 0), element="cos^1")
    for name, x, y, expected in (("map", 0.3, -0.4, (0.3, -0.4)), ("cut-v", 0.1, -10, (0, 0.1))):
        pointer_to(page, name, x, y).perform()
        u, v, theta, phi, shown = map(float, re.findall(r"-?\d+\.\d+", text(page, "readout")))
        assert (u, v) == pytest.approx(expected, abs=0.01)
        assert reference.cosines(theta, phi) == pytest.approx((u, v), abs=0.002)
        power = reference.power(POINTS, [u], [v], taper)[0] * (1 - u * u - v * v)
        assert shown == pytest.approx(10 * np.log10(power), abs=0.3)  # u and v are rounded


def test_a_click_fails_a_port_and_the_button_restores_all(live):
    page, whole = live(), reference.psll(POINTS, BOX)
    for index in (0, 3, 30, 47, 30):
        pointer_to(page, "ports", *POINTS[index]).click().perform()
    damaged = reference.psll(np.delete(POINTS, [0, 3, 47], axis=0), BOX)
    assert abs(damaged - whole) > 0.25
    assert (level(page), text(page, "failed")) == (about(damaged), "3 of 50 failed")
    assert colour_at(page, "ports", *POINTS[3])[0] > 200
    page.find_element("id", "restore").click()
    assert (level(page), text(page, "failed")) == (about(whole), "0 of 50 failed")


def test_failing_every_port_breaks_nothing(live):
    page = live(np.ones((3, 1)), fas.Grid(3, 1))
    for x in (-0.5, 0, 0.5):
        pointer_to(page, "ports", x, 0).click().perform()
    assert text(page, "psll") == "none" and "Nothing is radiated" in text(page, "worst")
    page.find_element("id", "restore").click()
    assert level(page) == about(20 * np.log10(1 / 3))
    assert "1.000, v 0.000" in text(page, "worst")


def test_all_works_from_the_keyboard(live):
    from selenium.webdriver import ActionChains, Keys

    page = live(np.ones((5, 5)), grid := fas.Grid(5, 5))

    def press(*keys):
        ActionChains(page).send_keys(*keys).perform()
        return page.switch_to.active_element.get_attribute("id")

    assert press(Keys.TAB, Keys.RIGHT * 10) == "theta"
    assert press(Keys.TAB * 4, Keys.LEFT * 5) == "ratio"
    assert typed(page) == [10, 0, 0.95]
    assert press(Keys.TAB * 2, Keys.ENTER) == "reset"
    assert press(Keys.TAB * 2, Keys.RIGHT, Keys.UP * 2, Keys.ENTER) == "ports"
    assert text(page, "readout") == "Port at x 0.500 λ, y 1.000 λ: failed"
    assert press(Keys.TAB, Keys.UP * 25) == "map"
    assert typed(page) == [30, 90, 1]
    working = grid.positions[(grid.positions != (0.5, 1)).any(axis=1)]
    assert level(page) == about(reference.psll(working, (0.4, 0.4), beams=[(30, 90)]))


FREE = fas.Ports(np.random.default_rng(0).uniform(-3, 3, (40, 2)))


@pytest.mark.parametrize(
    ("layout", "grid", "weights", "settings"),
    [
        (LAYOUT, GRID, None, {"mainlobe": "first-null", "element": "dipole", "ground": 0.25}),
        (LAYOUT, GRID, None, {"mainlobe": "ellipse:0.08,0.1"}),  # on the skirt
        (LAYOUT, GRID, None, {"cuts": True, "field_of_view": 50}),
        (LAYOUT, GRID, None, {"element": LOPSIDED, "beams": (30, 200)}),
        (LAYOUT, GRID, np.linspace(0.2, 1, 50), {"beams": (20, 10), "phase_bits": 2}),
        (LAYOUT, GRID, None, {"beams": "0,0;40,90", "bandwidth": 0.3}),
        (LAYOUT, GRID, np.linspace(0.2, 1, 50), {"scan": 40, "phase_bits": 3, "amplitude_step_db": 3}),
        (
            LAYOUT,
            GRID,
            None,
            {"beams": "0,0;40,90", "bandwidth": 0.2, "steering": "phase", "subarray": "2x1"},
        ),
        (np.ones((9, 9)), fas.Grid(9, 9, 0.8), None, {"scan": 30, "bandwidth": 0.2, "element": LOPSIDED}),
        (np.ones((16, 16)), fas.Grid(16, 16), np.outer(*[np.blackman(18)[1:-1]] * 2), {}),
        (np.ones((1, 40)), fas.Grid(1, 40), np.hamming(40), {"element": "cos^1.5"}),
        (random_layout((1, 56), 28, 3), fas.Grid(1, 56, 0.25), None, {"mainlobe": "first-null"}),
        (np.ones((7, 7)), fas.Grid(7, 7, 0.7, triangular=True), None, {"mainlobe": "first-null"}),
        (np.ones((24, 1)), fas.Grid(24, 1), np.sinc(np.linspace(-2, 2, 24)), {"beams": (0, 0)}),  # a flat top
        (np.ones(40), FREE, np.exp(1j * np.arange(40.0) ** 2 / 2000), {"beams": (10, 0)}),
    ],
)
def test_it_agrees_with_fas_as_opened_and_as_steered(live, layout, grid, weights, settings):
    settings = {"mainlobe": "box" if weights is None else None} | settings
    page = live(layout, grid, weights, **settings)
    assert level(page) == about(fas.psll(layout, grid, weights=weights, **settings))
    type_in(page, theta=43, phi=115, **({"ratio": 1} if "bandwidth" in settings else {}))
    steered = settings | {"beams": (43, 115), "scan": 0, "bandwidth": 0}
    assert level(page) == about(fas.psll(layout, grid, weights=weights, **steered))


@pytest.mark.parametrize(("bits", "block"), [(None, (1, 1)), (3, (1, 1)), (5, (2, 2))])
def test_the_frequency_squints_a_beam_that_is_steered_by_phase(live, bits, block):
    page = live(steering="phase", phase_bits=bits, subarray=block, element=1)
    type_in(page, theta=30, phi=20, ratio=1.2)
    ports = GRID.positions[LAYOUT.ravel()]
    feeds = reference.feeds(ports, np.ones(len(ports)), (30, 20), bits=bits)
    points, beam, drive = reference.as_seen(
        *reference.elements(ports, feeds, block, GRID.spacing), (30, 20), 1.2
    )
    box = np.divide(reference.box(GRID.shape, GRID.spacing), 1.2)
    expected = reference.one_beam_psll(points, box, beam, drive=drive, element=lambda u, v: 1 - u * u - v * v)
    assert level(page) == about(expected)


@pytest.mark.parametrize(
    ("grid", "settings", "reason"),
    [(GRID, {"coupling": "wire"}, "coupling"), (fas.Grid(14, 10, 15.1), {}, "too many")],
)
def test_what_cannot_be_recomputed_is_shown_as_stored(live, grid, settings, reason):
    settings = settings | {"beams": (20, 0)}
    page, stored = live(grid=grid, **settings), round(fas.psll(LAYOUT, grid, **settings), 2)
    assert reason in text(page, "reason") and "(as stored)" in text(page, "level")
    assert all(every(page, "input, button", "each.matches(':disabled')"))
    pointer_to(page, "ports", *grid.positions[LAYOUT.ravel()][0]).click().perform()
    pointer_to(page, "map", -0.5, 0.5).click().perform()
    assert (level(page), typed(page), text(page, "failed")) == (stored, [20, 0, 1], "0 of 50 failed")
    assert text(page, "readout").endswith(" dB")
    if reason == "coupling":
        assert is_yellow(colour_at(page, "map", 0.36, 0.025))


def test_a_shaped_beam_is_read_against_the_top_of_its_ripple(live):
    coverage = {"u": [-0.2, 0.8], "ripple_db": 20, "transition": 0.1}
    page = live(np.ones((2, 1)), fas.Grid(2, 1), mainlobe=None, coverage=coverage)
    pointer_to(page, "map", 0.5, 0).perform()  # where the field of two ports is cos 45°
    assert float(text(page, "readout").split()[-2]) == pytest.approx(-3.01, abs=0.2)


def figures_in(page, name):
    return [float(each) for each in re.findall(r"(-?\d+\.\d+) dB", text(page, name))]


ZONES = [
    {"centre": [0.5, 0.3], "radius": 0.08, "depth_db": 10},
    {"u": [-0.9, -0.3], "v": [0.1, 0.6], "depth_db": 3},
]


@pytest.mark.parametrize("mainlobe", ["box", "ellipse", None])
def test_quiet_zones_have_a_live_level(live, mainlobe):
    page = live(quiet_zones=ZONES, mainlobe=mainlobe)
    pointer_to(page, "ports", *POINTS[7]).click().perform()
    layout = LAYOUT.copy()
    layout[tuple(np.argwhere(LAYOUT)[7])] = False
    for beam in ((0, 0), (20, 250), (28, 30)):  # the last one's main lobe reaches into the first zone
        type_in(page, theta=beam[0], phi=beam[1])
        expected = fas.evaluate(layout, GRID, quiet_zones=ZONES, mainlobe=mainlobe, beams=beam).quiet_zones_db
        assert figures_in(page, "masks") == about([each for each in expected if np.isfinite(each)])


@pytest.mark.parametrize(
    ("layout", "envelope", "zone"),
    [
        (LAYOUT, [(12, -8), (30, -14), (60, -20)], None),
        (LAYOUT, [(6, -3), (25, -3), (25, -18)], None),
        (LAYOUT, [(14, -10)], ZONES[0]),
        (random_layout((30, 1), 22), [(5, -10), (20, -20), (50, -12)], None),
    ],
)
def test_an_envelope_has_a_live_margin(live, layout, envelope, zone):
    grid = fas.Grid(*layout.shape)
    page = live(layout, grid, mainlobe=None, envelope=envelope, quiet_zones=zone)
    points = grid.positions[layout.ravel()]
    for theta, ratio in ((0, 1), (35, 1), (20, 1.3)):
        type_in(page, theta=theta, ratio=ratio)
        beyond = reference.margin(points, [(envelope[0][0], 0)], (theta, 0), ratio=ratio)
        margin = reference.margin(points, envelope, (theta, 0), ratio=ratio, zone=zone)
        assert (level(page), figures_in(page, "masks")[0]) == about((-beyond, margin))
    assert text(page, "rule") == f"beyond {envelope[0][0]}°"


@pytest.mark.parametrize(
    ("shape", "coverage"),
    [
        ((24, 1), {"u": [0.1, 0.5], "profile": "cosecant"}),
        ((10, 10), {"centre": [0.1, 0], "radius": 0.2, "profile": [[0, -1], [0.2, 0]]}),
        ((10, 8), {"u": [-0.2, 0.3], "v": [-0.1, 0.1]}),
    ],
)
def test_a_coverage_has_a_live_ripple(browser, tmp_path, shape, coverage):
    coverage = coverage | {"ripple_db": 1.5, "transition": 0.2}
    result = fas.optimize(fas.Problem(fas.Grid(*shape), fill=1, corners=True, coverage=coverage), steps=200)
    result.save(tmp_path / "a.html")
    page, working = opened(browser, (tmp_path / "a.html").as_uri(), 1200, 1100), np.ones(result.active, bool)
    for _ in range(2):
        expected = reference.shaped_beam(result.positions[working], result.excitation[working], coverage)
        assert (level(page), *figures_in(page, "masks")) == about(expected[:2])
        pointer_to(page, "ports", *result.positions[3]).click().perform()
        working[3] = False


def test_the_main_lobe_in_force_is_printed_and_drawn(live):
    page = live(mainlobe="box:0.3,0.4")
    for ratio, rule in ((1, "±0.3 × ±0.4"), (2, "±0.15 × ±0.2")):
        type_in(page, ratio=ratio)
        assert text(page, "rule") == f"outside a box of {rule}"
        reds = [max(colour_at(page, "map", u + du, 0.1)[0] for du in (-0.005, 0, 0.005)) for u in (0.3, 0.15)]
        blues = [
            max(colour_at(page, "map", u + du, 0.1)[2] for du in (-0.005, 0, 0.005)) for u in (0.3, 0.15)
        ]
        assert [min(pair) > 145 for pair in zip(reds, blues, strict=True)] == [ratio == 1, ratio == 2]


def test_any_direction_can_be_typed_and_no_other_value_is_replaced(live):
    page = live()
    type_in(page, theta=30, phi=-90)
    assert (typed(page), level(page)) == ([30, 270, 1], about(reference.psll(POINTS, BOX, beams=[(30, 270)])))
    type_in(page, theta=-20)
    assert typed(page) == [20, 90, 1]
    type_in(page, ratio=3.5)
    assert (typed(page), "from 0.5 to 2" in text(page, "readout")) == ([20, 90, 1], True)


def test_the_readout_follows_every_change(live):
    page = live()
    pointer_to(page, "ports", *POINTS[20]).click().perform()
    assert text(page, "readout").endswith("failed")
    page.execute_script("byId('restore').click()")
    assert text(page, "readout").endswith("amplitude 1.000, phase 0.00°")
    pointer_to(page, "map", 0.5, 0).perform()
    (at_broadside,) = figures_in(page, "readout")
    type_in(page, theta=30)
    assert (figures_in(page, "readout"), at_broadside < -8) == (about([0]), True)
    page.execute_script("byId('reset').click()")
    assert figures_in(page, "readout") == [at_broadside]


def test_after_back_the_controls_are_those_of_the_pattern(live, tmp_path):
    page = live()
    page.execute_script("addEventListener('unload', () => {})")  # so that the browser loads it again
    type_in(page, theta=40, ratio=1.6)
    (tmp_path / "other.html").write_text("<link rel=icon href=data:,>")
    page.get((tmp_path / "other.html").as_uri())
    page.back()
    page.execute_async_script("setTimeout(arguments[0], 200)")
    theta, phi, ratio = typed(page)
    assert level(page) == about(reference.psll(POINTS * ratio, BOX / ratio, beams=[(theta, phi)]))


@pytest.mark.parametrize("settings", [{}, {"coupling": "wire"}])
def test_a_ports_phase_is_one_that_its_shifter_can_set(live, settings):
    page = live(beams=(25, 40), phase_bits=3, **settings)
    expected = np.degrees(np.angle(reference.feeds(POINTS, np.ones(50), (25, 40), bits=3))).round() % 360
    for index in range(0, 50, 7):
        pointer_to(page, "ports", *POINTS[index]).perform()
        assert text(page, "readout").endswith(f"phase {expected[index]:.2f}°")


def test_a_page_for_sound_gives_the_wavelength(browser, tmp_path):
    np.savetxt(
        path := tmp_path / "microphones.csv", 0.08 * POINTS, "%g", ",", header="x (m),y (m)", comments=""
    )
    search = "--active=20", "--steps=50", "--out", tmp_path / "a.nc"
    in_process("optimize", "--ports", path, "--wavelength=80mm", *search)
    for arguments in ((path, "--wavelength=80mm"), (tmp_path / "a.nc",)):
        in_process("evaluate", *arguments, "--plot", tmp_path / "a.html")
        page = opened(browser, (tmp_path / "a.html").as_uri(), 1200)
        type_in(page, ratio=2)
        assert (text(page, "hertz"), "Hz" in page.find_element("tag name", "body").text) == ("λ 40 mm", False)


@pytest.mark.parametrize("command", ["evaluate", "optimize"])
def test_the_commands_warnings_are_on_the_page(browser, tmp_path, command):
    np.savetxt(tmp_path / "a.csv", LAYOUT, "%d", ",")
    given = [tmp_path / "a.csv"] if command == "evaluate" else ["--grid=8x8", "--active=20", "--steps=50"]
    done = in_process(command, *given, "--spacing=1.2", "--json", "--plot", tmp_path / "a.html")
    warnings = json.loads(done.stdout)["warnings"]
    shown = every(opened(browser, (tmp_path / "a.html").as_uri(), 1200), ".warning", "each.textContent")
    assert [each.partition(": ")[2] for each in shown] == warnings != []


def test_it_starts_in_a_hidden_frame(live, tmp_path):
    page = live()
    (tmp_path / "outer.html").write_text(
        "<link rel=icon href=data:,><iframe src=live.html width=1100 height=900 style=display:none></iframe>"
    )
    page.get((tmp_path / "outer.html").as_uri())
    page.execute_script("document.querySelector('iframe').style.display = 'block'")
    page.switch_to.frame(0)
    page.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
    assert is_yellow(colour_at(page, "map", 0.02, 0.02))
    type_in(page, theta=30)
    assert level(page) == about(reference.psll(POINTS, BOX, beams=[(30, 0)]))


def on_screen(page, name, x, y):
    script = (
        "const box = byId(arguments[0]).getBoundingClientRect();"
        "const [x, y] = panels[arguments[0]].pixel(arguments[1], arguments[2]);"
        "return {x: box.x + x, y: box.y + y}"
    )
    return page.execute_script(script, name, x, y)


def touch(page, *places):
    """A finger comes down on the first place, and leaves at the last."""
    steps = [("touchStart", [places[0]]), *(("touchMove", [each]) for each in places[1:]), ("touchEnd", [])]
    for kind, points in steps:
        page.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    page.execute_async_script("setTimeout(arguments[0], 100)")


@pytest.mark.parametrize("width", [320, 390])
def test_on_a_phone_nothing_moves_under_a_tap_and_a_swipe_scrolls(live, width):
    page = live(width=width, quiet_zones=ZONES, frequency="3.5GHz")
    opened(page, page.current_url, width, 700)
    page.execute_script("byId('ports').scrollIntoView()")
    tops = every(page, "canvas", "each.getBoundingClientRect().top")
    for count, index in enumerate(range(2, 50, 4), 1):
        touch(page, on_screen(page, "ports", *POINTS[index]))
        x, y = POINTS[index]
        assert text(page, "readout") == f"Port at x {x:.3f} λ, y {y:.3f} λ: failed"
        assert text(page, "failed") == f"{count} of 50 failed"
    touch(page, start := on_screen(page, "map", -0.5, 0.5))
    assert typed(page) == pytest.approx([45, 135, 1], abs=1.5)
    assert every(page, "canvas", "each.getBoundingClientRect().top") == tops
    before, scrolled = typed(page), page.execute_script("return scrollY")
    touch(page, *({"x": start["x"] + 30, "y": start["y"] + 60 - 20 * step} for step in range(8)))
    assert (typed(page), page.execute_script("return scrollY") > scrolled + 50) == (before, True)
    is_in_view = "each.getBoundingClientRect().top >= 0 && each.scrollHeight <= each.clientHeight + 1"
    assert all(every(page, "#status > *", is_in_view))


def test_a_files_name_stays_text(browser, tmp_path):
    name = "<img src=x onerror=alert(1)>{{ 1 + 1 }}&amp;<!--<script>.csv"
    np.savetxt(tmp_path / name, LAYOUT, "%d", ",")
    in_process("evaluate", tmp_path / name, "--plot", tmp_path / "a.html")
    page = opened(browser, (tmp_path / "a.html").as_uri(), 1200)
    assert page.find_element("tag name", "h1").text == f"{name}: 50 active ports"
    assert (every(page, "img", "1"), page.get_log("browser")) == ([], [])
    assert level(page) < -5


def test_it_fits_a_phone(live):
    page = live(width=360)
    assert page.execute_script("return document.documentElement.scrollWidth") <= 360


def test_a_studys_page_links_each_showcased_layout(browser, tmp_path):
    variants = '{iga: {generations: 2}, "a/b #1": {algorithm: auto, steps: 50}}'
    study = f'grid: 8x8\nactive: 20\nseeds: 2\nshowcase: [iga, "a/b #1"]\nvariants: {variants}'
    build_report(path := study_in_process(tmp_path, study))
    for place, variant in enumerate(["iga", "a/b #1"]):
        page = opened(browser, path.with_name("index.html").as_uri(), 1200)
        page.find_elements("partial link text", "Live page of")[place].click()
        assert level(page) == about(
            reference.first_null_psll(fas.open_study(path).result(variant=variant).positions)
        )


def test_a_split_beam_and_rounding_noise_to_the_first_null(live):
    theta = np.arange(0, 91.0)
    sine = np.sin(np.radians(theta))[:, None] * np.cos(np.radians(PHI))
    gain = (1 - 0.95 * np.exp(-((sine / 0.06) ** 2))) * (1 + 0.15 * np.tanh(sine / 0.05))
    element = {"theta_deg": theta, "phi_deg": PHI, "gain_db": 10 * np.log10(gain)}
    filled = np.ones((8, 8)), fas.Grid(8, 8)
    page = live(*filled, element=element, mainlobe=None)
    assert 3 < level(page) == about(fas.psll(*filled, element=element))
    page = live(np.ones((10, 1)), fas.Grid(10, 1), [1, 9, 36, 84, 126, 126, 84, 36, 9, 1], mainlobe=None)
    assert "dB" not in text(page, "psll")
