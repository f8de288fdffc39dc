"""Record what the importable release offers and stores: `python tests/released/record.py`.

It writes a folder named after the version, which is never edited afterwards.
"""

import argparse
import importlib
import inspect
import json
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np

import blotto_core as blotto
import blotto_lab
from blotto_lab.cli import main
from blotto_lab.cli.arguments import parser

MODULES = ("plots", "baselines", "formulations")
CERTIFIED = ("cases", "curve", "enumeration", "moves", "at_least", "first_lead")


def parameters(function):
    """List each parameter's name, kind and default. A required one has None."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def ring():
    return blotto.Game(nx.cycle_graph(3, nx.DiGraph), [3, 1, 0], [0, 2, 2], threshold=1.5)


def interface():
    """Map each public function and class, attribute, command and flag to what it takes."""
    modules = {name: importlib.import_module(name) for name in available()}
    found = {
        f"{title}.{name}": parameters(getattr(module, name))
        for title, module in modules.items()
        for name in module.__all__
        if name != "InputError"
    }
    own = set(blotto_lab.__all__) - set(blotto.__all__)
    found |= {f"blotto_lab.{name}": parameters(getattr(blotto_lab, name)) for name in own}
    watched = ring().replace(whole=True, steps=2, watched=True)
    policy = blotto.solve(watched, progress=False).policy("red")
    env = blotto_lab.environment(watched)
    found |= {"policy": parameters(policy), "policy.orders": parameters(policy.orders)}
    found |= {f"env.{name}": parameters(getattr(env, name)) for name in ("destinations", "policy")}
    game = ring()
    result = blotto.solve(game, max_rounds=1, progress=False)
    objects = [game, game.reach("red"), result, result.red, result.history[0]]
    objects += [blotto.Homogeneous(), blotto.Linear([1]), blotto.Cyclic(), blotto.Movement()]
    objects += [blotto.Ordered([(1, 2, 2)])]
    objects += [blotto.verify(result), blotto.best_response(game, "red", game.blue)]
    objects += [blotto.exploitability(game, game.red, game.blue)]
    secret = blotto.secret_worth(game.replace(blue_cases=[{"start": game.blue}]), "blue")
    objects += [secret, secret.hidden.blue, secret.hidden.blue.cases[0]]
    objects += [blotto_lab.least_fleet(game, "red", 0.1, at=0), blotto_lab.best_start(game, "red")]
    objects += [blotto.formulations.best_response(game, "red", game.blue)]
    with tempfile.TemporaryDirectory() as folder:
        objects += [blotto_lab.certify(result, Path(folder, "certificate.json"))]
    for thing in objects:
        title = type(thing).__name__
        for name in set(dir(thing)) - set(dir(())) - {"rule", "network"}:
            if not name.startswith("_"):
                value = getattr(thing, name)
                found[f"{title}.{name}"] = parameters(value) if inspect.ismethod(value) else []
        if isinstance(thing, tuple):
            found[f"{title} unpacks as {', '.join(thing._fields)}"] = []
    [commands] = [a for a in parser()._actions if isinstance(a, argparse._SubParsersAction)]
    for command, sub in {"": parser(), **commands.choices}.items():
        for action in sub._actions:
            for flag in action.option_strings:
                default = "required" if action.required else f"by default {action.default!r}"
                for choice in action.choices or [""]:
                    found[" ".join(f"blotto {command} {flag} {choice} ({default})".split())] = []
    return dict(sorted(found.items()))


def available():
    """`blotto_lab` has the very same objects, which tests/test_structure.py checks."""
    return ["blotto_core", *(f"blotto_core.{name}" for name in MODULES)]


def cyclic(sites, **options):
    starts = np.random.default_rng(sites).integers(3, size=(2, 3, sites))
    graph = nx.cycle_graph(sites, nx.DiGraph)
    return blotto.Game(graph, *starts, threshold=2, robots=blotto.Cyclic([2, 3, 1.5]), **options)


def march():
    graph = nx.Graph([(0, 1, {"length": 1}), (1, 2, {"length": 1}), (0, 2, {"length": 3})])
    rules = {"threshold": 1, "whole": True, "weights": [1, 2, 4], "limits": {"red": {"most": 2}}}
    slow = [blotto.Movement(speed=1)]
    return blotto.Game(graph, [2, 1, 0], [0, 1, 2], movement=slow, steps=4, watched=True, **rules)


def store(folder):
    """Store each prover's result, certificates, a checkpoint, scenarios, tables and a sweep."""
    rows = {"red": [[2, 0, 1], [0, 1, 0]], "blue": [[0, 3, 0], [1, 0, 0]]}
    linear = ring().replace(robots=blotto.Linear([1, 2.3]), whole=True, **rows)
    off_lattice = cyclic(4).replace(red=cyclic(4).red * 0.77, name="off the lattice")
    order = blotto.Ordered([(1, 2, 2), (3, 1, 2), (2, 3, 2)])
    limits = {"red": {"least": {0: 1}, "most": {1: 2}}}
    curve = ring().replace(contest={"curve": [[-2, -1], [1, 1]]}, head_start={1: -1}, limits=limits)
    dealt = [{"chance": 0.25, "start": [4, 0, 0]}, {"chance": 0.75, "start": [0, 2, 2]}]
    picked = [{"name": "near", "start": [1, 3, 0]}, {"name": "far", "start": [0, 0, 4]}]
    hidden = ring().replace(red_cases=dealt, blue_cases=picked)
    solves = {
        "plans": (cyclic(3, whole=True, steps=[1, 0.5]), {"max_rounds": 3}),
        "outlines": (ring().replace(steps=2), {"gap": 0.01}),
        "linked": (cyclic(6, whole=True, steps=3), {"max_rounds": 2}),
        "cases": (hidden, {}),
        "steps_and_cases": (hidden.replace(steps=2, whole=True), {}),
        "watched": (cyclic(3, whole=True, steps=[1, 0.5], watched=True), {}),
        "watched_checkpoint": (march(), {"max_rounds": 2}),
        "first_lead": (march().replace(objective="first_lead"), {}),
        "match": (blotto.Game({"complete": 4}, 8, 6, weights=[1, 1, 2, 3], objective="match"), {}),
        "at_least": (hidden.replace(steps=2, whole=True, objective={"at_least": 0.5}), {}),
        "match_checkpoint": (cyclic(4, whole=True, objective="match"), {"max_rounds": 3}),
        "knapsack": (blotto.Game({"complete": 4}, 12, 8), {}),
        "curve": (curve, {}),
        "enumeration": (cyclic(3, whole=True).replace(robots=order, contest="majority"), {}),
        "planes": (cyclic(3).replace(robots=order, threshold=[1, 2, 3]), {"max_rounds": 2}),
        "envelopes": (ring(), {}),
        "paper": (ring(), {"method": "paper"}),
        "whole_linear": (linear, {"gap": 1e-6}),
        "lattice": (off_lattice, {"max_rounds": 3}),
        "whole_cyclic": (cyclic(3, whole=True), {"gap": 1e-6}),
        "moves": (cyclic(14, whole=True), {"max_rounds": 1}),
        "patches": (cyclic(31), {"max_rounds": 3}),
        "large_map": (blotto.Game(nx.path_graph(2001), {1: 2}, {2: 3}, threshold=1), {}),
    }
    for name, (game, options) in solves.items():
        result = blotto.solve(game, progress=False, **options)
        blotto.save_result(result, folder / f"{name}.json")
    for name in CERTIFIED:
        result = blotto.load_result(folder / f"{name}.json")
        blotto_lab.certify(result, folder / f"certificates/{name}.json")
    rough = blotto.solve(cyclic(3), max_rounds=1, progress=False)
    blotto_lab.certify(rough, folder / "certificates/grid.json", time_limit=0.1)
    blotto.solve(ring(), max_rounds=2, progress=False, checkpoint=folder / "checkpoint.json")
    main(["example", str(folder)])
    town = blotto.load_scenario(folder / "town.yaml")
    blotto.save_result(blotto.solve(town, progress=False), folder / "town.json")
    blotto.save_scenario(ring(), folder / "ring.yaml")
    blotto.sweep(folder / "ring.yaml", folder / "sweep", vary={"threshold": [1, 2]}, progress=False)


if __name__ == "__main__":
    target = Path(__file__).parent / blotto.__version__
    target.mkdir()
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in interface().items())
    (target / "interface.txt").write_text("\n".join(lines) + "\n")
    store(target)
