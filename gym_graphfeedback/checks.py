"""Checks of arguments that several parts of the package take."""

import difflib
import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any

MAX_TRIALS = 10_000_000
MAX_HORIZON = 1_000_000_000
MAX_LANES = 1_000_000


def whole_number(name: str, value: Any, minimum: int = 1, maximum: float = math.inf) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool):
        raise TypeError(f"{name} must be an integer of at least {minimum}; got {value!r}")
    if int(value) < minimum:
        raise ValueError(f"{name} must be at least {minimum}; got {value}")
    if int(value) > maximum:
        raise ValueError(f"{name} is limited to {maximum:,}; got {value:,}")
    return int(value)


def positive_number(name: str, value: Any) -> float:
    if not isinstance(value, Real) or isinstance(value, bool):
        raise TypeError(f"{name} must be a positive number; got {value!r}")
    if not 0 < float(value) < math.inf:
        raise ValueError(f"{name} must be positive and finite; got {value}")
    return float(value)


def one_of(name: str, value: Any, allowed: Collection[Any]) -> None:
    if not any(isinstance(value, type(choice)) and value == choice for choice in allowed):
        hint = did_you_mean(value, allowed)
        raise ValueError(
            f"{name} must be one of {', '.join(map(repr, allowed))}; got {value!r}{hint}"
        )


def spelt(word: str, names: Iterable[str]) -> str:
    """The name that differs from ``word`` only in case or in ``_`` for ``-``, else ``word``.

    >>> spelt("TS_N", ["ts-n", "ts-u"])
    'ts-n'
    """
    matches = [name for name in names if _folded(name) == _folded(word)]
    return matches[0] if len(matches) == 1 else word


def did_you_mean(word: Any, names: Iterable[Any]) -> str:
    """A hint to put after a misspelt name, or nothing if no valid name is near.

    >>> did_you_mean("karatte", ["karate", "star"])
    " (did you mean 'karate'?)"
    """
    known = {_folded(name): name for name in names if isinstance(name, str)}
    near = difflib.get_close_matches(_folded(word), known, n=1) if isinstance(word, str) else []
    return f" (did you mean {known[near[0]]!r}?)" if near else ""


def _folded(word: str) -> str:
    return word.strip().casefold().replace("_", "-")
