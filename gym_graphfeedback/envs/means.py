"""The ``means`` argument: where each trial's true means come from."""

import os
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from gym_graphfeedback.envs.noise import Stream, arm_keys, generator, uniform
from gym_graphfeedback.files import read_means


class Means:
    """Uniform draws (``None``), a sequence, a mapping from label, a CSV file or a function."""

    def __init__(self, source: Any, bounded: bool, encoding: str | None):
        is_file = isinstance(source, str | os.PathLike)
        self.source: Any = read_means(source, encoding) if is_file else source
        self._bounded = bounded
        # One example gives the number of arms, and shows a faulty function early.
        self._example = self._call(0) if callable(self.source) else self.source
        self.n_arms = None if source is None else len(_values(self._example))

    def bind(self, labels: Sequence[Hashable]) -> None:
        """Match the means to the arms."""
        self._labels = labels
        self.fixed = None if self.source is None else self._row(self._example)

    def draw(self, keys: np.ndarray) -> np.ndarray:
        if self.fixed is None:
            return uniform(arm_keys(keys, Stream.MEANS, len(self._labels)), 0)
        if callable(self.source):
            return np.array([self._row(self._call(key)) for key in keys])
        return np.tile(self.fixed, (len(keys), 1))

    def _call(self, key: int) -> Any:
        return self.source(generator(key, Stream.MEANS))

    def _row(self, means: Any) -> np.ndarray:
        row = _values(means)
        if hasattr(means, "keys"):  # a mapping, or a pandas series
            row = row[match_labels(list(means.keys()), self._labels, "means")]
        if len(row) != len(self._labels):
            raise ValueError(f"means has {len(row)} values, but there are {len(self._labels)} arms")
        allowed = (row >= 0) & (row <= 1) if self._bounded else np.isfinite(row)
        if not allowed.all():
            arm = int(allowed.argmin())
            raise ValueError(
                f"means must be {'in [0, 1]' if self._bounded else 'finite'}; "
                f"got {row[arm]} for arm {self._labels[arm]!r}"
            )
        return row


def match_labels(names: Sequence[Any], labels: Sequence[Hashable], argument: str) -> list[int]:
    """The position in ``names`` of each arm's label. They match as text, as they do in a file."""
    position = {str(name): i for i, name in enumerate(names)}
    known = set(map(str, labels))
    if len(position) < len(names) or len(known) < len(labels):
        raise ValueError(f"{argument} cannot be matched to the arms: two labels read the same")
    if unknown := [name for name in names if str(name) not in known]:
        examples = ", ".join(map(repr, labels[:5])) + (", …" if len(labels) > 5 else "")
        raise ValueError(f"{argument} names {unknown[0]!r}, but the arms are {examples}")
    if missing := [label for label in labels if str(label) not in position]:
        raise ValueError(f"{argument} has no entry for arm {missing[0]!r}")
    return [position[str(label)] for label in labels]


def _values(means: Any) -> np.ndarray:
    problem = (
        "means must be a sequence of numbers, a mapping from arm label to mean, a CSV file or a "
        f"function (rng) -> means; got {means!r}"
    )
    try:
        values = np.array(list(means.values()) if isinstance(means, Mapping) else means)
    except ValueError:
        raise ValueError(problem) from None
    if values.dtype.kind not in "biuf":
        raise TypeError(problem)
    if values.ndim != 1 or values.size == 0:
        raise ValueError(problem)
    return values.astype(float)
