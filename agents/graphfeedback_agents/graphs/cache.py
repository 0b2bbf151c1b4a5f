"""Solutions per distinct graph, shared by all agents of a process."""

import hashlib
from collections.abc import Callable
from functools import wraps

import numpy as np
from scipy import sparse

StackSolver = Callable[[np.ndarray], np.ndarray]
SparseSolver = Callable[[sparse.csr_array], np.ndarray]

MAX_BYTES = 2**25  # for each cached function
_ENTRY_OVERHEAD = 120  # two bytes objects and a dict slot


class _Store(dict[bytes, bytes]):
    """A dict that starts afresh when it is full."""

    _size = 0

    def keep(self, entries: dict[bytes, bytes]) -> None:
        size = sum(len(key) + len(value) + _ENTRY_OVERHEAD for key, value in entries.items())
        if self._size + size > MAX_BYTES:
            self.clear()
            self._size = 0
        if size <= MAX_BYTES:
            self.update(entries)
            self._size += size


def cached_stack(solve: StackSolver) -> StackSolver:
    """Cache a function from graphs × arms × arms booleans to graphs × arms floats.

    The graphs not met before go to ``solve`` in one call, so its answer for one graph must not
    depend on the others.
    """
    store = _Store()

    @wraps(solve)
    def cached(stack: np.ndarray) -> np.ndarray:
        # A closing 1 keeps graphs of different sizes from sharing a key.
        ends = np.ones((len(stack), 1), bool)
        bits = np.packbits(np.hstack([stack.reshape(len(stack), -1), ends]), axis=1)
        keys = bits.view(f"V{bits.shape[1]}").ravel().tolist()
        known = list(map(store.get, keys))
        new = {keys[i]: i for i, answer in enumerate(known) if answer is None}
        answers = {}
        if new:
            solved = solve(stack[list(new.values())]).astype(float)
            answers = {key: row.tobytes() for key, row in zip(new, solved, strict=True)}
            store.keep(answers)
        rows = [answer or answers[key] for key, answer in zip(keys, known, strict=True)]
        return np.frombuffer(b"".join(rows)).reshape(len(stack), -1)

    return cached


def cached_sparse(solve: SparseSolver) -> SparseSolver:
    """Cache a function from one sparse graph to one float per arm."""
    store = _Store()

    @wraps(solve)
    def cached(adjacency: sparse.csr_array) -> np.ndarray:
        key = hashlib.sha256(adjacency.indptr.tobytes() + adjacency.indices.tobytes()).digest()
        if (answer := store.get(key)) is None:
            answer = solve(adjacency).astype(float).tobytes()
            store.keep({key: answer})
        return np.frombuffer(answer)

    return cached
