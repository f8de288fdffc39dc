"""Scenario and result files: what they mean, what is refused, and the round trip."""

import json
import os

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import blotto_lab as blotto
from blotto_lab.io.results import document_of
from blotto_lab.io.writing import scenario_of

import reference

PLAIN = "graph: {nodes: [a, b], edges: [[a, b]]}\nthreshold: 1\nred: [1, 0]\nblue: [0, 1]\n"


@pytest.fixture
def load(tmp_path):
    def loaded(text, name="game.yaml", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return blotto.load_scenario(tmp_path / name)

    return loaded


def test_defaults(load):
    game = load(PLAIN)
    assert game.graph.is_directed() and game.stay and not game.whole
    assert game.robots == blotto.Homogeneous() and game.weights.tolist() == [1, 1]


def test_names_and_numbers_are_read_as_people_mean_them(load):
    game = load(
        "graph:\n  nodes: [NO, 01, 1, 1e3, null, [0, 2], Köln]\n  edges: [[NO, 01], ['1', 1e3]]\n"
        "  directed: no\nthreshold: 1/16\nweights: {01: 010, NO: '0,5'}\n"
        "red: {NO: 1e-3, 1: .5, '(0, 2)': 2}\nblue: {null: 1_000, Ko\u0308ln: 1}\n"
    )
    assert game.sites == ("NO", "01", 1, "1e3", "null", (0, 2), "Köln")
    assert game.threshold == 1 / 16 and game.weights.tolist() == [0.5, 10, 1, 1, 1, 1, 1]
    assert game.red.tolist() == [[1e-3, 0, 0.5, 0, 0, 2, 0]]
    assert game.blue.tolist() == [[0, 0, 0, 0, 1000, 0, 1]]
    assert game.graph.has_edge("1e3", 1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(load, encoding, line_end):
    text = "name: Zürich\n" + PLAIN
    assert scenario_of(load(text.replace("\n", line_end), encoding=encoding)) == scenario_of(
        load(text)
    )


def test_a_windows_code_page_is_read_with_a_warning_or_refused(load):
    with pytest.warns(UserWarning, match="line 1 is not UTF-8, so it is read as Windows-1252"):
        assert load("name: Zürich\n" + PLAIN, encoding="cp1252").name == "Zürich"
    with pytest.raises(blotto.InputError, match="code page is unclear"):
        load("name: Москва\n" + PLAIN, encoding="cp1251")


def test_aliases_and_movement(load):
    game = load(
        "graph: {edges: [[a, b, 2], [b, c, 3]]}\n"
        "robots: {kind: linear, intrinsic: [[1, 2], [1/2, 1]]}\n"
        "threshold: 1\nred: &fleet [{a: 1}, {a: 1}]\nblue: *fleet\n"
        "movement:\n- {type: 2, speed: 5}\n- {side: blue, type: 1, graph: {edges: [[a, c]]}}\n"
    )
    assert game.robots.strengths == (1, 0.5)
    assert game.reach("red").contains([[0, 1, 0], [0, 0, 1]])
    assert not game.reach("blue").contains([[0, 1, 0], [0, 0, 1]])


BOMB = "a0: &a0 [1, 1, 1, 1]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}, *a{n}]\n" for n in range(30)
)
CHAIN = "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(60))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "treshold: 2", r"unknown key 'treshold' \(did you mean 'threshold'\?\)"),
        (PLAIN + "threshold: 2", "the key 'threshold' twice"),
        (PLAIN.replace("threshold: 1\n", ""), "lacks the key 'threshold'"),
        (PLAIN.replace("threshold: 1", "threshold: 1,500"), "may mean 1500 or 1.5000"),
        (PLAIN.replace("threshold: 1", "threshold: 1/0"), "divides by zero"),
        (PLAIN.replace("[1, 0]", "[.nan, 0]"), "entry 1 of red must be a finite number"),
        (PLAIN.replace("[1, 0]", "[true, 0]"), "entry 1 of red must be a finite number"),
        (PLAIN.replace("[1, 0]", "{A: 1}"), r"unknown site: 'A' \(did you mean 'a'\?\)"),
        (PLAIN.replace("[[a, b]]", "[[a, c]]"), "edge 1 of graph names an unknown site: 'c'"),
        (PLAIN.replace("[[a, b]]", "[a, b]"), r"must be \[from, to\]"),
        (PLAIN.replace("[a, b],", "[a, a],"), "lists site 'a' twice"),
        (PLAIN.replace("{nodes", "{stay: maybe, nodes"), "stay must be true or false"),
        (PLAIN + "robots: {ratios: [2, 2, 2]}", "`ratios` is for robots of kind cyclic"),
        (PLAIN + "robots: {kind: linear}", "need `strengths` or `intrinsic`"),
        (PLAIN + "robots: {kind: cyclic, ratios: [2, 2, 2, 2]}", "order of elimination"),
        (PLAIN + "movement: [{hops: 1.5}]", "movement 1: hops must be a whole number"),
        (PLAIN + "name: !!python/object/apply:os.getcwd []", "line 5: the YAML tag .* not allowed"),
        (PLAIN + "name: [1", "line 6, column 1: not valid YAML"),
        (PLAIN + "name: &me [*me]", "no finished anchor"),
        (PLAIN + "---\n" + PLAIN, "one YAML document, but found 2"),
        ("\n", "the file is empty"),
        ("[1, 2]", "must be a mapping"),
        (BOMB, "limit of 2,000,000 values"),
        (CHAIN, "limit of 40 levels"),
        ("a: " + "[" * 100_000, "limit of 40 levels"),
        ('{"a": ' + "[" * 100_000, "limit of 40 levels"),
        ('{"a": ' + "[" * 50 + "]" * 50 + "}", "limit of 40 levels"),
        ('{"a": 1, "a": 2}', "'a' is given twice"),
    ],
    ids=lambda value: value[-30:],
)
def test_bad_scenarios_name_the_file_and_the_cause(load, text, message):
    with pytest.raises(blotto.InputError, match=rf"game\.yaml: .*{message}"):
        load(text)


def test_a_file_beyond_the_size_limit_is_not_read(tmp_path):
    with open(tmp_path / "large.yaml", "wb") as file:
        file.truncate(21 * 2**20)
    with pytest.raises(blotto.InputError, match="limit of 20 MB"):
        blotto.load_scenario(tmp_path / "large.yaml")


names = (
    st.text(max_size=5)
    | st.integers(-9, 9)
    | st.sampled_from(["NO", "01", "1", "file", "~", "<<", 1.5])
)
labels = names | st.tuples(names, st.integers(0, 3))


@st.composite
def games(draw):
    sites = draw(st.lists(labels, min_size=1, max_size=5, unique=True))
    amounts = st.sampled_from([0, 1, 2, 1 / 3, 1e-7, 1234.5])

    def graph():
        made = draw(st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiDiGraph]))()
        made.add_nodes_from(sites)
        for _ in range(draw(st.integers(0, 6))):
            made.add_edge(
                draw(st.sampled_from(sites)), draw(st.sampled_from(sites)), length=draw(amounts)
            )
        return made

    base = graph()
    nx.set_node_attributes(
        base, {sites[0]: (draw(amounts), -2.5)} if draw(st.booleans()) else {}, "pos"
    )
    robots = draw(
        st.sampled_from(
            [blotto.Homogeneous(), blotto.Linear([1, 1 / 3]), blotto.Cyclic([2, 3, 1.1])]
        )
    )
    red, blue = ([[draw(amounts) for _ in sites] for _ in range(robots.types)] for _ in range(2))
    rules = [
        blotto.Movement(side="red", hops=0),
        blotto.Movement(robot_type=1, graph=graph(), speed=2),
    ]
    options = {
        "robots": robots,
        "name": draw(st.none() | st.text(max_size=5)),
        "movement": rules[: draw(st.integers(0, 2))],
    }
    return blotto.Game(base, red, blue, threshold=draw(st.floats(1e-3, 9)), **options)


@given(games(), st.sampled_from(["game.yaml", "game.json"]))
def test_scenarios_survive_the_round_trip(tmp_path_factory, game, name):
    path = tmp_path_factory.getbasetemp() / name
    blotto.save_scenario(game, path)
    again = blotto.load_scenario(path)
    assert scenario_of(again) == scenario_of(game) and again.sites == game.sites
    assert np.array_equal(again.reach("red").sample(2), game.reach("red").sample(2))


@settings(max_examples=25)
@given(games())
def test_results_survive_the_round_trip(tmp_path_factory, game):
    path, result = (
        tmp_path_factory.getbasetemp() / "result.json",
        reference.solve(game, gap=1, max_rounds=2),
    )
    blotto.save_result(result, path)
    assert (
        document_of(blotto.load_result(path)) == document_of(result) == json.loads(path.read_text())
    )
    assert blotto.verify(blotto.load_result(path)).faults == ()


anything = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=5,
)


@pytest.mark.slow
@settings(max_examples=400)
@given(st.data())
def test_a_damaged_result_loads_or_is_refused_but_never_crashes(tmp_path_factory, data):
    document = json.loads((reference.ROOT / "tests/formats/1/result.json").read_text())
    holder, key = document, data.draw(st.sampled_from([*document, *["scenario"] * 12]))
    while isinstance(holder[key], dict | list) and holder[key] and data.draw(st.integers(0, 4)):
        holder = holder[key]
        key = data.draw(
            st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder)))
        )
    holder[key] = data.draw(anything)
    path = tmp_path_factory.getbasetemp() / "damaged.json"
    path.write_text(json.dumps(document))
    try:
        assert np.isfinite(blotto.load_result(path).gap)
    except blotto.InputError as error:
        assert str(error).startswith(str(path))


@pytest.mark.parametrize("name", ["result.json", "checkpoint.json"])
def test_files_of_format_1_open_whole(name):
    """These files must never be edited: they stand for what users have stored."""
    folder = reference.ROOT / "tests/formats/1"
    result, stored = blotto.load_result(folder / name), json.loads((folder / name).read_text())
    again = document_of(result)
    assert all(again[key] == stored[key] for key in stored.keys() - {"format"})
    assert scenario_of(blotto.load_scenario(folder / "scenario.yaml")) == scenario_of(result.game)
    assert blotto.verify(result)


def test_a_later_format_is_refused_by_name(tmp_path):
    (tmp_path / "result.json").write_text('{"format": 6}')
    with pytest.raises(blotto.InputError, match="reads formats 1 to 5, not 6"):
        blotto.load_result(tmp_path / "result.json")


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "game.yaml").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(blotto.InputError, match="No space left"):
        blotto.save_scenario(reference.scenario("cyclic_g2"), tmp_path / "game.yaml")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
