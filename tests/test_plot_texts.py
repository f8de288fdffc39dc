"""Names in any script, and with any character, in every kind of figure."""

import copy
import warnings
from importlib import metadata
from xml.etree import ElementTree

import networkx as nx
import pandas as pd
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

import blotto_lab as blotto
from blotto_core.model import Result
from blotto_lab import plots
from blotto_lab.games.mixes import CaseMix, HiddenMix
from blotto_lab.plots import fonts

import reference

pytestmark = pytest.mark.slow

ODD = "a\x00\x07\x1b\r\uffff\ud800"
NO_MISSING_LETTER = pytest.mark.filterwarnings("error:no installed font", "error:Glyph")


@pytest.fixture
def system_fonts(tmp_path, monkeypatch):
    """Leave only matplotlib's own DejaVu Sans, and return the folder of the system's fonts."""
    folder = tmp_path / "fonts"
    folder.mkdir()
    manager = font_manager.fontManager
    own = [copy.copy(font) for font in manager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(manager, "ttflist", [font for font in own if font.name == fonts.MAIN])
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: list(map(str, folder.iterdir())))
    monkeypatch.setattr(fonts, "_CJK_PACKAGE", "a-package-that-is-not-installed")
    monkeypatch.setattr(fonts, "_reported", set())
    yield folder
    manager._findfont_cached.cache_clear()


def install(folder, family, letters):
    """Write a font that draws each letter as a triangle of its own height."""
    names = {ord(letter): f"letter{ord(letter)}" for letter in letters}
    glyphs = {}
    for number, name in enumerate([".notdef", *names.values()], 1):
        pen = TTGlyphPen(None)
        pen.moveTo((0, 0))
        pen.lineTo((400, 250 * number))
        pen.lineTo((800, 0))
        pen.closePath()
        glyphs[name] = pen.glyph()
    builder = FontBuilder(1000, isTTF=True)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(names)
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (900, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": family, "styleName": "Regular", "psName": "Test"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(folder / f"{family}.ttf")


def map_with(name):
    return plots.allocation_map(blotto.Game(nx.path_graph(["A", name]), {"A": 1}, {}, threshold=1))


def written(figure, path):
    plots.save(figure, path)
    return path.read_bytes()


@NO_MISSING_LETTER
@pytest.mark.parametrize("kind", ["png", "pdf", "svg"])
def test_letters_come_from_fonts_that_matplotlib_has_not_listed_yet(kind, system_fonts, tmp_path):
    install(system_fonts, "Chinese", "北京")
    install(system_fonts, "Korean", "서")
    (system_fonts / "damaged.ttf").write_bytes(b"no font")
    figure = map_with("北京 서")
    assert figure.axes[0].texts[1].get_fontfamily() == [fonts.MAIN, "Chinese", "Korean"]
    path = tmp_path / f"map.{kind}"
    assert written(figure, path) != written(map_with("京北 서"), path)  # boxes would look the same


def test_tick_labels_get_a_font_too(system_fonts):
    install(system_fonts, "Chinese", "北京")
    figure = plots.elimination(blotto.Cyclic(names=["北", "京", "c"]), [-2, 1, 1])
    figure._repr_png_()
    for axes in figure.axes:
        assert all("Chinese" in label.get_fontfamily() for label in axes.get_xticklabels()[:2])


def test_a_missing_letter_is_reported_once_and_the_advice_works(system_fonts, tmp_path):
    game = blotto.Game(nx.path_graph(["北", "京"]), [1, 0], [0, 1], threshold=1)
    with warnings.catch_warnings(record=True, action="always") as caught:
        plots.save(plots.allocation_map(game), tmp_path / "map.svg")
        plots.plan_strip(game, "red", [0, 1])._repr_png_()
        plots.plan_animation(game, "red", [0, 1])
    [warning] = [each for each in caught if each.category is UserWarning]
    assert "U+4EAC" in str(warning.message) and 'pip install ".[cjk]"' in str(warning.message)
    install(system_fonts, "Chinese", "北京")
    assert "Chinese" in map_with("北京").axes[0].texts[1].get_fontfamily()


@NO_MISSING_LETTER
def test_the_extra_has_chinese_japanese_and_korean(system_fonts, monkeypatch, tmp_path):
    package = "noto-cjk-sans-jp-regular"
    if not list(metadata.distributions(name=package)):
        pytest.skip("the extra cjk is not installed")
    monkeypatch.setattr(fonts, "_CJK_PACKAGE", package)
    figure = map_with("北京 とう 서울")
    assert "CJK" in figure.axes[0].texts[1].get_fontfamily()[1]
    assert written(figure, tmp_path / "map.pdf").startswith(b"%PDF")


def test_the_papers_figures_are_the_same_whatever_fonts_are_installed(system_fonts, tmp_path):
    game = reference.scenario("cyclic_g2")
    before = written(plots.allocation_map(game), tmp_path / "map.svg")
    for family in ("Arial", "A Sans", fonts.MAIN):
        install(system_fonts, family, "123")
        font_manager.fontManager.addfont(system_fonts / f"{family}.ttf")
    assert written(plots.allocation_map(game), tmp_path / "map.svg") == before


def odd_result(hidden=False):
    """Every name holds characters that XML forbids."""
    robots = blotto.Cyclic(names=[ODD, "b", "c"])
    start = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    graph = nx.cycle_graph([ODD, "B", "C"])
    game = blotto.Game(graph, start, start, threshold=1, robots=robots, name=ODD)
    red = blue = blotto.Mix([start[::-1]])
    if hidden:
        cases = [{"name": name, "chance": 0.5, "start": start} for name in (ODD, "other")]
        game = game.replace(red_cases=cases)
        red = HiddenMix([CaseMix(case["name"], 0.5, blue) for case in cases])
    facts = {"status": "stalled", "value": 0, "lower": -3, "upper": 3, "seconds": 1}
    return Result(game=game, red=red, blue=blue, **facts)


def boxes():
    columns = ["lower", "upper", "value", "least", "q1", "median", "q3", "most"]
    return pd.DataFrame([{"scheme": 1, "baseline": 1} | dict.fromkeys(columns, 0)])


FIGURES = {
    "allocation_map": lambda result: plots.allocation_map(result.game),
    "allocation_maps": lambda r: plots.allocation_maps({ODD: (r.game, r.red, r.blue)}),
    "baseline_boxes": lambda _: plots.baseline_boxes({ODD: boxes()}),
    "chance_map": plots.chance_map,
    "convergence_and_time": lambda result: plots.convergence_and_time({ODD: result}),
    "elimination": lambda result: plots.elimination(result.game.robots, [-2, 1, 1]),
    "fleet_bounds": lambda r: plots.fleet_bounds(
        blotto.least_fleet(r.game, "red", 1, at=ODD, robot_type=1, time_limit=1e-9)
    ),
    "graph_maps": lambda result: plots.graph_maps({ODD: result.game}),
    "moves_map": lambda result: plots.moves_map(result.game, "red", result.red.draw()),
    "outcome_bars": lambda r: plots.outcome_bars({ODD: blotto.outcomes(r.game, r.red, r.blue)}),
    "outcome_interface": lambda result: plots.outcome_interface(result.game.robots),
    "overview": lambda _: plots.overview(odd_result(hidden=True), case=ODD),
    "plan_strip": lambda result: plots.plan_strip(result.game, "red", result.red.draw()),
    "play_strip": lambda r: plots.play_strip(
        r.game.replace(whole=True, steps=1, watched=True), r.red, r.blue
    ),
    "sensitivity_map": lambda r: plots.sensitivity_map(
        r.game, blotto.sensitivity(r.game, "red", time_limit=1e-9)
    ),
    "simplices": plots.simplices,
    "start_map": lambda _: plots.start_map(
        blotto.best_start(
            blotto.Game(nx.path_graph([ODD, "B"]), [1, 0], [0, 1], threshold=1), "red"
        )
    ),
    "utility_surfaces": lambda result: plots.utility_surfaces(result.game.robots, 0.25),
}


@NO_MISSING_LETTER
@pytest.mark.parametrize("name", FIGURES)
def test_control_characters_are_spelt_out_and_the_svg_can_be_read(name, tmp_path):
    svg = written(FIGURES[name](odd_result()), tmp_path / "figure.svg")
    assert ElementTree.fromstring(svg).tag.endswith("svg")
    assert rb"a\x00\x07\x1b\r\uffff\ud800" in svg


def test_every_figure_that_shows_a_name_is_tried():
    no_names = {"convergence"}
    no_svg = {"explorer", "plan_animation", "play_animation", "publish", "save"}
    assert set(plots.__all__) == set(FIGURES) | no_names | no_svg
