"""The commands and their flags."""

import argparse

from .. import __version__
from ..options import CHANGES, METHODS, PICTURES, SIDES, SOLVERS, VARIED


def parser() -> argparse.ArgumentParser:
    """Return the parser. What it parses names a `module` here, and the `command` function in it."""
    top = argparse.ArgumentParser(
        prog="blotto",
        description="Equilibria of Colonel Blotto games on graphs, with proved bounds.",
        epilog="Exit status: 0 done, 1 a fault was found, 2 bad input, 3 stopped early.",
    )
    top.add_argument("--version", action="version", version=f"blotto {__version__}")
    commands = top.add_subparsers(required=True, metavar="COMMAND")

    def command(
        module: str, name: str, text: str, on_result: bool = True
    ) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        sub.set_defaults(module=module, command=name.replace("-", "_"), rule=[])
        if name != "example":
            own = "run this Python file first, for the robots or contest that it defines"
            sub.add_argument("--rule", action="append", metavar="FILE.py", help=own)
        if on_result:
            sub.add_argument("result", metavar="RESULT.json")
        return sub

    sub = command(
        "starting", "example", "Write a starter scenario with its tables.", on_result=False
    )
    sub.add_argument("folder", nargs="?", default=".", metavar="FOLDER", help="default: this one")

    sub = command(
        "checking",
        "check",
        "Say how a scenario and its files were read, without solving.",
        on_result=False,
    )
    sub.add_argument("scenario", metavar="SCENARIO", help="or a result, for its game")
    sub.add_argument("--all", action="store_true", help="list every site and edge of a large map")

    sub = command(
        "solving", "solve", "Find an equilibrium and prove how close it is.", on_result=False
    )
    sub.add_argument("scenario", metavar="SCENARIO", help="or a result or checkpoint, to resume")
    _solving_flags(sub)
    sub.add_argument("--seed", type=int, default=0, metavar="N")
    sub.add_argument("--out", metavar="RESULT.json", help="default: SCENARIO's name + .result.json")
    sub.add_argument(
        "--start-from", metavar="SIMILAR.json", help="a result whose mixes to try first"
    )

    sub = command("solving", "verify", "Check a result file, and prove its bounds again.")
    sub.add_argument("--time-limit", type=float, metavar="SECONDS")

    sub = command(
        "certifying", "certify", "Write a proof that `python -m blotto_check` checks exactly."
    )
    sub.add_argument("--out", metavar="FILE", help="default: RESULT's name + .certificate.json")
    sub.add_argument("--time-limit", type=float, metavar="SECONDS")

    sub = command(
        "solving", "secret", "Bound what a side's hidden start is worth to it.", on_result=False
    )
    sub.add_argument("scenario", metavar="SCENARIO", help="or a result, for its game")
    sub.add_argument("--side", choices=SIDES, help="default: the one that has cases")
    _limit_flags(sub)
    sub.add_argument("--seed", type=int, default=0, metavar="N")

    sub = command(
        "solving", "sweep", "Solve many scenarios, seeds or parameter values.", on_result=False
    )
    sub.add_argument("scenarios", nargs="+", metavar="SCENARIO")
    sub.add_argument("--out", required=True, metavar="FOLDER")
    keys = f"keys: {', '.join(VARIED)}"
    sub.add_argument("--vary", action="append", default=[], metavar="KEY=V1,V2", help=keys)
    sub.add_argument("--seeds", type=int, nargs="+", default=[0], metavar="N")
    _solving_flags(sub)
    sub.add_argument("--workers", type=int, metavar="N", help="local processes")
    sub.add_argument("--cluster", metavar="ADDRESS", help="of a Dask scheduler")
    sub.add_argument("--cold", action="store_true", help="start no game from another's mixes")

    def question(name: str, text: str, out: str, stored: str) -> argparse.ArgumentParser:
        sub = command("questions", name, text, on_result=False)
        sub.add_argument("scenario", metavar="SCENARIO", help="or a result, for its game")
        sub.add_argument("--side", choices=SIDES, default="red")
        _limit_flags(sub)
        sub.add_argument("--seed", type=int, default=0, metavar="N")
        sub.add_argument("--out", metavar=out, help=f"also store {stored}")
        sub.add_argument("--plot", metavar="PICTURE", help="also draw it, as .png, .pdf or .svg")
        return sub

    sub = question(
        "least-fleet", "Find how many robots a value takes.", "TABLE.csv", "the fleets tried"
    )
    aim = "red's payoff is to be at least this; for blue, at most"
    sub.add_argument("--value", type=float, required=True, metavar="V", help=aim)
    sub.add_argument("--at", metavar="SITE", help="where they start; default: multiply the start")
    sub.add_argument("--robot-type", metavar="TYPE", help="the type to count, by name or number")

    sub = question(
        "best-start", "Find where a fleet should be based.", "RESULT.json", "that start's result"
    )
    sub.add_argument("--among", nargs="+", metavar="SITE", help="default: all sites")

    sub = question(
        "sensitivity",
        "Bound what one more robot, a closed edge or a lost site changes.",
        "TABLE.csv",
        "the table",
    )
    sub.add_argument("--over", choices=CHANGES, default="robots")
    sub.add_argument("--among", nargs="+", metavar="SITE", help="default: all sites")
    sub.add_argument("--robot-type", metavar="TYPE", help="the type to add; default: each")
    sub.add_argument("--all", action="store_true", help="print a long table in full")

    sub = command(
        "acting",
        "plan",
        "Draw an allocation from the equilibrium, and list the moves that reach it.",
    )
    _drawing_flags(sub)
    sub.add_argument("--step", type=int, metavar="N", help="of a watched game: the one to play")
    sub.add_argument("--at", metavar="TABLE", help="where all the robots are before that step")
    sub.add_argument("--routes", action="store_true", help="add each move's distance and route")
    sub.add_argument("--out", metavar="ORDERS.csv", help="default: standard output")

    sub = command("acting", "plot", "Picture a result on its map.")
    _drawing_flags(sub)
    sub.add_argument("--show", choices=PICTURES, default="overview")
    sub.add_argument("--step", type=int, metavar="N", help="show only this step of a plan")
    endings = ".png, .pdf or .svg, or .gif for the animation; default: RESULT.png or RESULT.gif"
    sub.add_argument("--out", metavar="PICTURE", help=endings)

    sub = command(
        "acting", "shorten", "Reduce each mix to at most K allocations, and prove its new gap."
    )
    sub.add_argument("--size", type=int, required=True, metavar="K")
    sub.add_argument("--time-limit", type=float, metavar="SECONDS")
    sub.add_argument("--all", action="store_true", help="print long mixes in full")
    sub.add_argument("--out", metavar="SHORT.json", help="also store the shortened result")

    sub = command(
        "scoring",
        "score",
        "Find the worst case of your own allocation, or rank many: by that, or by matches won.",
        on_result=False,
    )
    sub.add_argument("scenario", metavar="SCENARIO", help="or a result, for its game")
    sub.add_argument("plan", metavar="PLAN", help="an allocation like a start, or many")
    sub.add_argument("--side", choices=SIDES, default="red")
    sub.add_argument("--case", metavar="NAME", help="the side's true start, if it is hidden")
    sub.add_argument("--against", metavar="POOL", help="the other side's plans, to play each of")
    _limit_flags(sub)
    sub.add_argument("--skip-faulty", action="store_true", help="leave out plans that are faulty")
    sub.add_argument("--all", action="store_true", help="print a long ranking or response in full")
    sub.add_argument("--out", metavar="RANKS.csv", help="also store the ranking")

    sub = command(
        "acting",
        "export",
        "Write the matrix game among a result's allocations, for Gambit or Nashpy.",
    )
    sub.add_argument("--out", required=True, metavar="GAME.nfg", help="or GAME.npz")
    return top


def _limit_flags(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--gap", type=float, metavar="G", help="the gap to prove, in payoff units")
    sub.add_argument("--time-limit", type=float, metavar="SECONDS")


def _solving_flags(sub: argparse.ArgumentParser) -> None:
    _limit_flags(sub)
    sub.add_argument("--max-rounds", type=int, metavar="N")
    sub.add_argument("--method", choices=METHODS, default="auto")
    sub.add_argument("--solver", choices=SOLVERS, default="highs")


def _drawing_flags(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--side", choices=SIDES, default="red")
    sub.add_argument("--case", metavar="NAME", help="the side's true start, if it is hidden")
    sub.add_argument("--seed", type=int, metavar="N", help="repeats a draw; default: unpredictable")
