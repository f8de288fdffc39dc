"""A watched game as an environment for reinforcement learning. It needs the extra `rl`."""

from typing import TYPE_CHECKING

from blotto_core.model import Game, InputError

if TYPE_CHECKING:
    from .parallel_env import BlottoEnv


def environment(game: Game) -> "BlottoEnv":
    """Return a PettingZoo `ParallelEnv` with the agents `red` and `blue`. It solves nothing.

    Its method `policy` turns a function of its observations into a policy for `worst_case`.
    """
    if not isinstance(game, Game) or not game.watched:
        raise InputError("an environment needs a Game with `steps` that is `watched`")
    try:
        from .parallel_env import BlottoEnv
    except ModuleNotFoundError as error:
        if error.name not in ("pettingzoo", "gymnasium"):
            raise
        raise InputError(
            "an environment needs the extra `rl`: run `pip install pettingzoo`"
        ) from None
    return BlottoEnv(game)
