"""Turn what a caller passed into numbers, or say what is wrong with it."""

import dataclasses
import math
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

# Products of a few such numbers stay far inside the range of a float.
LARGEST = 1e15


class InputError(ValueError):
    """The game, a file or an option is not usable. The message names the cause."""


class Infeasible(InputError):
    """A side has no lawful move: its limits cannot be met, or some robots have nowhere to go."""


def number(value: Any, what: str) -> float:
    """Return a finite float. Text and booleans are not numbers."""
    if isinstance(value, bool | np.bool_) or not isinstance(value, numbers.Real):
        raise InputError(f"{what} must be a number, not {value!r:.60}")
    if value != value or value in (math.inf, -math.inf):
        raise InputError(f"{what} must be a finite number, not {value}")
    if value < -LARGEST or not value <= LARGEST:
        raise InputError(f"{what} is too large: the limit is {LARGEST:g}")
    return float(value)


def positive(value: Any, what: str) -> float:
    """Return a finite float above zero."""
    result = number(value, what)
    if result <= 0:
        raise InputError(f"{what} must be greater than 0, not {result:g}")
    if result < 1 / LARGEST:
        raise InputError(f"{what} is too small: the limit is {1 / LARGEST:g}")
    return result


def non_negative(value: Any, what: str) -> float:
    """Return a finite float that is zero or more."""
    result = number(value, what)
    if result < 0:
        raise InputError(f"{what} must not be negative, but is {result:g}")
    return result


def integer(value: Any, what: str, least: int = 0) -> int:
    """Return a whole number that is at least `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number, {least} or more, not {value!r:.60}")
    return int(value)


def generator(seed: Any) -> np.random.Generator:
    """Return random numbers from a seed or a generator. With None they are unpredictable."""
    plain = seed is None or isinstance(seed, np.random.Generator)
    return np.random.default_rng(seed if plain else integer(seed, "seed"))


def flag(value: Any, what: str) -> bool:
    """Return a boolean, refusing things that are merely truthy."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{what} must be true or false, not {value!r:.60}")
    return bool(value)


def choice(value: Any, what: str, options: Sequence[str]) -> str:
    """Return one of `options`."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{what} must be one of {', '.join(options)}, not {value!r:.60}")
    return value


def is_list(value: Any) -> bool:
    """Tell a list, tuple or array from text, mappings and single values."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def listed(value: Any, what: str) -> list[Any]:
    """Return the items of a list, tuple or array."""
    if not is_list(value):
        raise InputError(f"{what} must be a list, not {value!r:.60}")
    return list(value)


def array(value: Any, what: str) -> Floats:
    """Return a new array of finite floats."""
    try:
        result = np.array(value)
    except ValueError:
        raise InputError(f"{what} must have rows of equal length") from None
    if result.dtype.kind not in "iuf":
        return np.reshape([number(item, what) for item in result.ravel().tolist()], result.shape)
    if not np.isfinite(result).all():
        raise InputError(f"{what} must be finite numbers, without NaN or infinity")
    return result.astype(np.float64)


def frozen(values: Floats) -> Floats:
    """Make an array read-only, so that nothing proved about it can go stale."""
    values.flags.writeable = False
    return values


def freeze_fields(instance: Any) -> None:
    """Turn a frozen dataclass's lists into tuples, for the same reason."""

    def nested(value: Any) -> Any:
        value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
        return tuple(map(nested, value)) if isinstance(value, list) else value

    for field in dataclasses.fields(instance):
        object.__setattr__(instance, field.name, nested(getattr(instance, field.name)))


class FrozenDict(dict[Any, Any]):
    """A mapping that is read-only for the same reason, and can still be copied and pickled."""

    def _refuse(self, *_: Any, **__: Any) -> Any:
        raise InputError("this cannot be changed in place: assign a new mapping, or use `replace`")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple:
        return FrozenDict, (dict(self),)
