"""Which row of an edge list is its header, and which columns hold the ends of an edge."""

import re
from dataclasses import dataclass

from gym_graphfeedback.files.cells import counts_up, is_text, keyword, number
from gym_graphfeedback.files.table import TITLE_ROWS, Row, Table

_END_NAMES = [
    ("source|src|from|origin|start", "target|tgt|trg|dst|dest|destination|to|end|sink"),
    ("sender", "receiver|recipient"),
    ("ego", "alter"),
    ("parent", "child"),
    ("follower", "followee|followed"),
    ("citing", "cited"),
]
_AFFIX = "(?:node|vertex|user)?(?:id|name|label)?"
_NOT_A_NODE = re.compile(r"|unnamed\d+|index|row|(edge)?id|weight|value|count|date|time(stamp)?")
_NODE_WORDS = {
    "node",
    "vertex",
    "v",
    "id",
    "name",
    "user",
    "person",
    "character",
    "protein",
    "gene",
}
_TWINS = re.compile(r"(.*)(?:1 \1[2]|0 \1[1]|a \1b|x \1y|i \1j|u \1v)")  # node1 node2, userA userB


@dataclass(frozen=True)
class Columns:
    header: Row | None = None
    tail: int = 0
    head: int = 1

    def named(self, name: str) -> int | None:
        names = [keyword(cell) for cell in self.header.cells] if self.header else []
        return names.index(name) if name in names else None


def named_columns(rows: list[Row]) -> Columns | None:
    """A header that names its ends, like ``source`` and ``target``, in any order."""
    for row in rows[:TITLE_ROWS]:
        names = [keyword(cell) for cell in row.cells]
        for patterns in _END_NAMES:
            tail, head = (_column(names, pattern) for pattern in patterns)
            if tail is None or head is None:
                continue
            # A flow network has nodes called source and sink; those come up again.
            below = [cells for line, cells in rows if line > row.line and cells != row.cells]
            nodes = {cells[i] for cells in below for i in (tail, head) if i < len(cells)}
            if nodes.isdisjoint([row.cells[tail], row.cells[head]]):
                return Columns(row, tail, head)
    return None


def find_columns(table: Table) -> Columns:
    """Drops any title, and leaves the header as the table's first row."""
    if (columns := named_columns(table.head)) and columns.header:
        table.skip(table.head.index(columns.header))
        return columns
    first, *rest = table.head
    if not _is_header(first.cells, [row.cells for row in rest]):
        _check_commented_header(table)
        return Columns()
    names = [keyword(cell) for cell in first.cells]
    if names[:2] in (["id", "label"], ["id", "name"]):
        raise table.source.error(
            "this is a table of nodes; give the table of edges, with source and target columns",
            first.line,
        )
    ends = [i for i, name in enumerate(names) if not _NOT_A_NODE.fullmatch(name)]
    twins = [i for i in ends[:-1] if _TWINS.fullmatch(f"{names[i]} {names[i + 1]}")]
    if twins:
        ends = [twins[0], twins[0] + 1]
    elif len(ends) < 2:
        ends = [0, 1]
    tail, head = ends[:2]
    tails, heads = ({row.cells[i] for row in rest if i < len(row.cells)} for i in (tail, head))
    tell = table.source.warn if len(ends) > 2 and tails.isdisjoint(heads) else table.source.note
    tell(
        f"read as a header, with the edges in the columns {first.cells[tail]!r} and "
        f"{first.cells[head]!r}; to choose others, name them source and target",
        first.line,
    )
    return Columns(first, tail, head)


def _check_commented_header(table: Table) -> None:
    """``numpy.savetxt`` makes its header a comment. That may be prose, so it is not obeyed."""
    for line, text in table.comments[-1:]:
        cells = text.lstrip("#% ").split(table.separator)
        named = named_columns([Row(line, cells)])
        if named and (named.tail, named.head) != (0, 1) and len(cells) == len(table.head[0].cells):
            table.source.warn(
                "the first two columns are read as the edges; if this comment is a header that "
                "names others, remove its mark",
                line,
            )


def _column(names: list[str], pattern: str) -> int | None:
    found = [i for i, name in enumerate(names) if re.fullmatch(f"(?:{pattern}){_AFFIX}", name)]
    return min(found, key=lambda i: len(names[i]), default=None)  # "source" before "source label"


def _is_header(first: list[str], rest: list[list[str]]) -> bool:
    """Whether the first row differs in kind from the rows below it."""
    if len(first) < 2 or not rest:
        return False
    below = [[cells[i] for cells in rest if i < len(cells)] for i in range(len(first))]
    if not first[0]:  # the corner above the row numbers that pandas and R write
        return len(first) > 2 and all(first[1:]) and counts_up(below[0])
    nodes = {cell for cells in rest for cell in cells[:2]}
    if counts_up(first):  # the column numbers that pandas writes
        return first[0] == "0" and all(map(is_text, nodes))
    if nodes.intersection(first[:2]) or not all(map(is_text, first[:2])):
        return False
    if any(
        is_text(name) and 2 * sum(number(cell) is not None for cell in column) > len(column)
        for name, column in zip(first, below, strict=True)
    ):
        return True
    # "node1,node2" heads a list of names, unless those are node3, node4, …
    twins = _TWINS.fullmatch(f"{keyword(first[0])} {keyword(first[1])}")
    if twins and not twins[1]:  # "u,v"
        return all(len(node) > 1 for node in nodes)
    if twins is None or twins[1] not in _NODE_WORDS:
        return False
    return not any(keyword(node).startswith(twins[1]) for node in nodes)
