"""Solve one scenario of data/: `python -m pipeline.solve NAME`."""

import sys

import pandas as pd

import blotto_core as blotto
from blotto_core.solving import compile_kernels

from .settings import facts, settings, write_metrics, write_table


def solved(game: blotto.Game, name: str, options: dict, seed: int) -> blotto.Result:
    """Solve and store a game. An interrupted solve must not pass for a finished stage."""
    compile_kernels(game.robots.kind == "cyclic")  # the run time is a metric
    result = blotto.solve(game, seed=seed, **options)
    if result.status == "interrupted":
        raise KeyboardInterrupt
    blotto.save_result(result, f"results/{name}.json")
    return result


def main(name: str) -> None:
    given = settings()
    game = blotto.load_scenario(f"data/{name}.yaml")
    result = solved(game, name, given["games"][name], given["seed"])
    write_metrics(name, facts(result))
    write_table(f"history/{name}", pd.DataFrame(result.history).drop(columns="seconds"))
    print(result)


if __name__ == "__main__":
    main(*sys.argv[1:])
