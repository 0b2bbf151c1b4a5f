"""What all kernels are made of."""

from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import register_jitable

# Kernels never allocate, so Numba's reference counts, which cost more than a round, are off.
# So is fastmath, with which the results would depend on the processor.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

compiled = register_jitable(**OPTIONS)
inlined = register_jitable(**OPTIONS, forceinline=True)
view = numba.njit(inline="always")  # for a function that returns part of an array

ARM = np.uint32  # an unsigned index needs no check for counting from the end
signed: Any = np.int64  # so that a function is compiled for one kind of integer
Record = Any  # one element of a structured array: scalars that compiled code can change


class Revealers(NamedTuple):
    """The round's graph by columns: ``arms[starts[j]:ends[j]]`` reveal j, and j is one of them."""

    starts: np.ndarray
    ends: np.ndarray
    arms: np.ndarray


class Feedback(NamedTuple):
    """What playing ``action`` revealed: the arms ``seen``, in order, and their ``rewards[arm]``."""

    action: int
    seen: np.ndarray
    rewards: np.ndarray
    revealers: Revealers


def records(shape: int | tuple[int, int], **fields: type) -> np.ndarray:
    return np.zeros(shape, np.dtype(list(fields.items()), align=True))


def record(**fields: type) -> Record:
    return records(1, **fields)[0]


@inlined
def sum_over_revealers(revealers: Revealers, arm: int, values: np.ndarray) -> float:
    """In four parts, since one addition would have to wait for the last."""
    arms, first, end = revealers.arms, revealers.starts[arm], revealers.ends[arm]
    a = b = c = d = 0.0
    while first + 4 <= end:
        a, b = a + values[arms[ARM(first)]], b + values[arms[ARM(first + 1)]]
        c, d = c + values[arms[ARM(first + 2)]], d + values[arms[ARM(first + 3)]]
        first += 4
    while first < end:
        a += values[arms[ARM(first)]]
        first += 1
    return (a + b) + (c + d)
