"""The commands that turn a result into orders, pictures and other files."""

import secrets
from argparse import Namespace
from pathlib import Path

import numpy as np

from ..analysis import shortening
from ..analysis.planning import orders
from ..analysis.responses import worst_case
from ..files.documents import read_document
from ..files.exports import save_matrix_game, save_table, table_text
from ..files.results import load_either, load_result, save_result
from ..files.scenarios import amounts
from ..files.text import located, require_writable
from ..files.values import Sites
from ..model import SIDES, Floats, Game, Result, checks, opponent
from ..model.game import allocation_from
from ..model.result import interval
from .solving import note, require_distinct

PICTURES = ("overview", "allocation", "chances", "moves", "convergence")


def plan(options: Namespace) -> int:
    """Draw an allocation from the equilibrium, and list the moves that reach it."""
    result = _result(options)
    table = orders(result.game, options.side, _drawn(result, options))
    if options.out:
        save_table(table, options.out)
        note(f"wrote {len(table)} moves to {options.out}")
    else:
        print(table_text(table).replace("\r\n", "\n"), end="")
    return 0


def plot(options: Namespace) -> int:
    """Picture a result on its map."""
    from .. import plots

    options.out = options.out or f"{Path(options.result).stem}.png"
    result = _result(options)
    if options.show in ("overview", "moves"):
        drawn = _drawn(result, options)
    pictures = {
        "overview": lambda: plots.overview(result, options.side, drawn),
        "allocation": lambda: plots.allocation_map(result.game, result.red, result.blue),
        "chances": lambda: plots.chance_map(result),
        "moves": lambda: plots.moves_map(result.game, options.side, drawn),
        "convergence": lambda: plots.convergence(result),
    }
    plots.save(pictures[options.show](), options.out)
    note(f"wrote {options.out}")
    return 0


def shorten(options: Namespace) -> int:
    """Reduce each mix to at most K allocations, and prove its new gap."""
    result = shortening.shorten(_result(options), options.size)
    if options.out:
        save_result(result, options.out)
        note(f"wrote {options.out}")
    print(result)
    for side in SIDES:
        mix = getattr(result, side)
        for probability, allocation in zip(mix.probabilities, mix.allocations, strict=True):
            print(f"\n{side}, with probability {probability:.4f}:")
            print(_table(result.game, allocation))
    return 0


def score(options: Namespace) -> int:
    """Find the worst case of your own allocation, and the response that brings it about."""
    given = load_either(options.scenario)
    game, side = given.game if isinstance(given, Result) else given, options.side
    path, sites = Path(options.plan), Sites(game.graph)
    if path.suffix.lower() in (".csv", ".tsv"):
        rows = amounts(path.name, side, game.robots.types, path.parent, sites)
    else:
        with located(path):
            rows = amounts(read_document(path), side, game.robots.types, path.parent, sites)
    with located(path):
        allocation = allocation_from(game, rows, side)
    response = worst_case(game, side, allocation, gap=options.gap, time_limit=options.time_limit)
    low, high = sorted((response.value, response.bound))
    print(f"red's payoff in {side}'s worst case: proved {interval(low, high)}")
    print(f"this {opponent(side)} response makes it {response.value:z.6f}:")
    print(_table(game, response.allocation))
    return 0


def export(options: Namespace) -> int:
    """Write the matrix game among a result's allocations, for Gambit or Nashpy."""
    save_matrix_game(_result(options), options.out)
    note(f"wrote {options.out}")
    return 0


def _result(options: Namespace) -> Result:
    result = load_result(options.result)
    if options.out:
        require_distinct(options.out, options.result)
        require_writable(options.out)
    return result


def _drawn(result: Result, options: Namespace) -> Floats:
    """A mix protects only if the other side cannot foresee the draw, so no seed is the default."""
    if options.seed is None:
        options.seed = secrets.randbits(48)
        note(f"repeat this draw with --seed {options.seed}")
    return getattr(result, options.side).draw(checks.integer(options.seed, "seed"))


def _table(game: Game, allocation: Floats) -> str:
    width = max(len(str(site)) for site in (*game.sites, "site"))
    types = (f"type {number + 1}" for number in range(len(allocation)))
    lines = [f"  {'site':<{width}}" + "".join(f"{name:>12}" for name in types)]
    for site, column in zip(game.sites, np.round(allocation.T, 9), strict=True):
        if column.any():
            lines.append(f"  {site!s:<{width}}" + "".join(f"{amount:12.6g}" for amount in column))
    return "\n".join(lines)
