"""From a file's nodes and links to a graph: labels, arm order, direction and declared sizes."""

from array import array
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from gym_graphfeedback.files.cells import clean, whole
from gym_graphfeedback.files.source import Source
from gym_graphfeedback.graphs.graph import MAX_ARCS, FeedbackGraph, arm_order, check_size


class Links:
    """Pairs of node positions, at 8 bytes each, sorted by what the file says of their direction."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.count = 0
        self._ends = {one_way: array("i") for one_way in (True, False, None)}

    def add(self, tail: int, head: int, one_way: bool | None = None) -> None:
        """Add an arc (``True``), an edge (``False``) or a pair of unstated direction."""
        ends = self._ends[one_way]
        ends.append(tail)
        ends.append(head)
        self.count += 1
        if self.count > MAX_ARCS:
            raise self.source.error(f"the file lists more than the limit of {MAX_ARCS:,} arcs")

    def extend(self, tails: np.ndarray, heads: np.ndarray, one_way: bool | None) -> None:
        self._ends[one_way].frombytes(np.column_stack([tails, heads]).astype(np.intc).tobytes())
        self.count += len(tails)

    def graph(self, labels: Sequence[Hashable], directed: bool | None) -> FeedbackGraph:
        """Nodes of equal label become one arm. ``directed`` settles the unstated pairs."""
        arms = _in_arm_order(labels)
        arm_of = {label: arm for arm, label in enumerate(arms)}
        arm = np.array([arm_of[label] for label in labels], np.int32)
        arcs, edges, unstated = (
            arm[np.frombuffer(ends, np.intc)].reshape(-1, 2) for ends in self._ends.values()
        )
        if len(unstated) and directed is None:
            self._report_assumption(self._build(unstated, arms, True))
        if not (directed or len(arcs)):
            return self._build(np.concatenate([edges, unstated]), arms, False)
        pairs = [arcs, edges, edges[:, ::-1], unstated]
        if not directed:
            pairs.append(unstated[:, ::-1])
        return self._build(np.concatenate(pairs), arms, True)

    def _build(self, pairs: np.ndarray, arms: list[Any], directed: bool) -> FeedbackGraph:
        with self.source.blamed():
            return FeedbackGraph.from_arcs(pairs[:, 0], pairs[:, 1], arms, directed)

    def _report_assumption(self, listed: FeedbackGraph) -> None:
        self.source.note("the file states no direction, so it is read as undirected")
        both_ways = listed.adjacency.multiply(listed.adjacency.T).nnz
        # An undirected list gives every edge once or every edge twice, not a mixture.
        if 0 < both_ways < listed.n_arcs:
            self.source.warn(
                f"read as undirected, but the rows look directed (pairs listed both ways: "
                f"{both_ways // 2:,}; one way: {listed.n_arcs - both_ways:,}). Pass directed=True "
                "or --directed to read each row as one arc, or directed=False to confirm"
            )


def to_labels(names: Sequence[str]) -> list[Any]:
    """Integers if every name is one, else text. Zero-padded ids such as 007 stay text."""
    names = [clean(name) for name in names]
    ids = [None if name[:1] == "0" and name[1:2].isdigit() else whole(name) for name in names]
    return list(names) if None in ids else ids


def distinct_labels(names: Sequence[str]) -> list[Any]:
    """Labels for nodes that the file declares one by one, and that must stay apart."""
    labels = to_labels(names)
    return labels if len(set(labels)) == len(labels) else list(names)


def names_or_ids(source: Source, names: Sequence[str | None], ids: Sequence[Any]) -> Sequence[Any]:
    """Names label the arms only if they tell all the nodes apart."""
    given = [name for name in names if name]
    if len(set(given)) == len(ids):
        return distinct_labels(given)
    if given:
        source.warn("some node names are missing or repeated, so the arms are labelled by node id")
    return ids


def _in_arm_order(labels: Sequence[Any]) -> list[Any]:
    arms = arm_order(dict.fromkeys(labels))
    padded = all(isinstance(label, str) and whole(label) is not None for label in arms)
    return sorted(arms, key=lambda label: whole(label) or 0) if padded else arms


def position(source: Source, line: int, cell: str, n_nodes: int) -> int:
    """The position of a node in a format that numbers its nodes from 1."""
    node = int(cell) if cell.isdecimal() and len(cell) < 10 else whole(cell)
    if node is None or not 1 <= node <= n_nodes:
        raise source.error(
            f"{cell!r} is not a node number from 1 to {n_nodes:,}; "
            "correct it or the size in the header",
            line,
        )
    return node - 1


def declared_sizes(source: Source, line: int, cells: Sequence[str], form: str) -> list[int]:
    """The counts in a header line, which must match ``form``, such as "<nodes> <edges>"."""
    sizes = [size for size in map(whole, cells) if size is not None and size >= 0]
    if not len(sizes) == len(cells) == form.count("<"):
        raise source.error(f"expected the sizes '{form}'; found {' '.join(cells)[:60]!r}", line)
    return sizes


def check_claim(source: Source, line: int | None, n_nodes: int, n_arcs: int = 0) -> None:
    with source.blamed(line):
        check_size(n_nodes, n_arcs)


def check_count(source: Source, line: int, declared: int, found: int, noun: str = "edges") -> None:
    mismatch = f"this line declares {declared:,} {noun}, but the file holds {found:,}"
    if found < declared:
        raise source.error(
            f"{mismatch}, so it seems cut short. Copy it again, or correct the count", line
        )
    if found > declared:
        source.warn(f"{mismatch}; all are read", line)
