"""Which columns of an edge list hold the two ends, and which the weight."""

import re
from collections import Counter
from collections.abc import Sequence
from numbers import Integral
from typing import Any, NamedTuple

from gym_graphfeedback.checks import did_you_mean
from gym_graphfeedback.files.cells import is_fraction, is_missing, is_text, keyword, number, whole
from gym_graphfeedback.files.header import Pair, is_header, named_header, named_pairs, twin_pairs
from gym_graphfeedback.files.table import TITLE_ROWS, Row, Table

_SAMPLE_CELLS = 200_000  # a sorted list shows few of its nodes in its first rows
_WEIGHT = ["weights?|edgeweight|w", "p|prob|probability", "value|strength|freq|count|score"]
_TIME = r"t|ts|year|month|week|day|date(time)?|.*time(stamp|step)?|step|start|end|duration"
_NOT_A_NODE = re.compile(
    rf"|unnamed\d+|index|row|(edge)?id|layer(id)?|type|weight|value|count|freq|{_TIME}"
)
_DATE = re.compile(
    r"\d{4}-\d\d(-\d\d.*)?|\d\d?([/.])\d\d?\2\d{4}.*|\d\d?/\d\d?/\d\d|\d\d?:\d\d(:\d\d)?"
)
_YEAR_OR_EPOCH = re.compile(r"(1[89]|20)\d\d|1\d{9}(\d{3})?")


class Columns(NamedTuple):
    header: Row | None
    tail: int
    head: int
    weight: int | None


def find_columns(table: Table, stated: Any, guessed: bool) -> Columns:
    """Drops any title, and leaves the header as the table's first row."""
    if stated is not None and not _is_pair(stated):
        raise ValueError(f"columns must be two headers, or two positions from 0; got {stated!r}")
    table.restore_corner()
    header = _find_header(table, stated)
    names = header.cells if header else table.commented_header() or []
    width = len(table.head[0].cells)
    rows = table.look_ahead(_SAMPLE_CELLS // width * (width > 2))[bool(header) :]
    data = [[cells[i] if i < len(cells) else "" for _, cells in rows] for i in range(width)]
    if stated is not None:
        tail, head = (_stated_column(table, names, column) for column in stated)
        if tail == head:
            raise table.source.error(f"columns={stated!r} names one column twice; name both ends")
    elif width < 2:
        tail, head = 0, 1
    else:
        tail, head = _choose(table, names, data, bool(header), guessed)
    if width > 2 or header:
        shown = [f"{i} ({names[i]!r})" if names and names[i] else str(i) for i in (tail, head)]
        table.source.note(f"read the edges from columns {shown[0]} and {shown[1]}, counting from 0")
    return Columns(header, tail, head, _weight_column(names, bool(header), data, (tail, head)))


def _is_pair(stated: Any) -> bool:
    return (
        isinstance(stated, tuple | list)
        and len(stated) == 2
        and all(isinstance(c, str | Integral) and not isinstance(c, bool) for c in stated)
    )


def _find_header(table: Table, stated: Sequence[str | int] | None) -> Row | None:
    first, *rest = table.head
    if table.headed is not None:
        return first if table.headed else None
    # The command line gives positions as text.
    words = {keyword(c) for c in stated or () if isinstance(c, str) and not c.isdecimal()}
    fitting = (row for row in table.head[:TITLE_ROWS] if words <= set(map(keyword, row.cells)))
    if header := (next(fitting, None) if words else None) or named_header(table.head):
        table.skip(table.head.index(header))
        return header
    ends = (abs(int(stated[0])), abs(int(stated[1]))) if stated and not words else (0, 1)
    return first if is_header(first.cells, [row.cells for row in rest], ends) else None


def _stated_column(table: Table, names: list[str], column: str | int) -> int:
    line, cells = table.head[0]
    if str(column).isdecimal() and int(column) < len(cells):
        return int(column)
    for spell in (str, keyword):
        found = [i for i, name in enumerate(names) if spell(name) == spell(str(column))]
        if len(found) == 1 and isinstance(column, str):
            return found[0]
    raise table.source.error(
        f"columns names {column!r}{did_you_mean(column, names)}, which is no position from 0 to "
        f"{len(cells) - 1}, and not the header of one column; the first row is {cells[:20]}",
        line,
    )


def _choose(
    table: Table, names: list[str], data: list[list[str]], headed: bool, guessed: bool
) -> Pair:
    source, line = table.source, table.head[0].line
    free = list(range(len(data)))
    if headed:
        free = [i for i in free if not _NOT_A_NODE.fullmatch(keyword(names[i]))]
        free = [i for i in free if not _are_dates(data[i])]
    twins = dict(twin_pairs(names, free if names else []))
    node_twins = [pair for pair, means_nodes in twins.items() if means_nodes]
    for pair in named_pairs(names):
        others = [i for i in free if i not in pair]
        weak = keyword(names[pair[0]]) == "start"
        if len(others) > 1 and ((weak and node_twins) or _are_times(names, data, pair, others)):
            free = others
            continue
        if not headed and pair != (0, 1):
            source.warn(f"the comment above is read as a header; {_confirm(pair)}", line)
        return pair
    if headed:
        if [keyword(name) for name in names[:2]] in (["id", "label"], ["id", "name"]) and not twins:
            raise source.error("this is a table of nodes; give the table of edges", line)
        if len(free) < 2:
            free = [i for i, name in enumerate(names) if name or is_text(data[i][0])]
            free = free if len(free) > 1 and names[1] else [0, 1]
        alike = _overlap(data[free[0]], data[free[1]]) > 0
        for pair in [*node_twins, *(pair for pair in twins if not alike)]:
            if set(pair) <= set(free) and (
                pair in node_twins
                or pair == tuple(free[:2])
                or _one_set(data[pair[0]], data[pair[1]])
            ):
                return pair
    ends = free[0], free[1]
    better, certain = _better_pair(data, free) if len(free) > 2 else (None, False)
    if better:
        message = (
            f"columns {better[0]} and {better[1]}, counting from 0, look more like the ends of an "
            f"edge than {ends[0]} and {ends[1]}. Pass {_option(better)} to read them, or "
            f"{_option(ends)} to keep to the first"
        )
        if certain and guessed:
            raise source.error(message, line)
        source.warn(f"read columns {ends[0]} and {ends[1]}, but {message}", line)
    elif headed and len(free) > 2 and not _overlap(data[ends[0]], data[ends[1]]):
        shown = " and ".join(repr(names[i]) for i in ends)
        source.warn(f"read the columns {shown}, which share no node; {_confirm(ends)}", line)
    return ends


def _better_pair(data: list[list[str]], free: list[int]) -> tuple[Pair | None, bool]:
    """A pair that looks more like one set of nodes than the first two, and whether surely so."""
    first, second, third = (data[i] for i in free[:3])
    if _are_dates(first):
        return (free[1], free[2]), True
    values = [number(cell) for cell in first]
    ordered = None not in values and values == sorted(values)  # type: ignore[type-var]
    running = ordered and len(first) > 2 and len(set(first)) == len(first)
    running = running and values[-1] == values[0] + len(values) - 1  # type: ignore[operator]
    shared = _overlap(first, second)
    repeats = len(set(zip(first, second, strict=True))) < len(first)
    # Layers and running numbers count from 1 as nodes do, but then meet them in a row by chance.
    collides = ordered and repeats and _loops(first, second)[0] > 0
    for a, b in [(1, 2), (2, 3), (0, 2), (1, 3), (3, 4)]:
        if b >= len(free) or not _one_set(tails := data[free[a]], heads := data[free[b]]):
            continue
        pair, overlap = (free[a], free[b]), _overlap(tails, heads)
        loops, by_chance = _loops(tails, heads)
        if not (overlap > 2 * shared or (a == 1 and not loops and (running or collides))):
            continue
        if a == 1 and is_text(tails[0]) and None not in values and not shared:
            return pair, running or not loops
        if not loops and (is_text(tails[0]) or overlap >= (1 / 3 if a == 1 else 1 / 2)):
            return pair, b == 2 and ordered and by_chance >= 5
        # Items and their ratings overlap too, but no user rates an item twice.
        if (
            b - a == 1
            and a == 1
            and overlap >= 1 / 2
            and (repeats or running or len(set(heads)) > 10)
        ):
            return pair, False
    stamps = all(len(cell) > 9 and _YEAR_OR_EPOCH.fullmatch(cell) for cell in first)
    if (running and is_text(second[0]) and is_text(third[0])) or (
        stamps and not shared and ordered
    ):
        return (free[1], free[2]), False
    return None, False


def _one_set(tails: list[str], heads: list[str]) -> bool:
    """Whether two columns could be ends: they share values, and are neither copies nor times."""
    nodes = {*tails, *heads}
    if len(nodes) < 3 or "" in nodes or any(map(is_fraction, nodes)):
        return False
    times = _are_dates(tails) or (
        all(map(_YEAR_OR_EPOCH.fullmatch, nodes)) and _are_spans(tails, heads)
    )
    return _overlap(tails, heads) > 0 and 2 * _loops(tails, heads)[0] < len(tails) and not times


def _are_times(names: list[str], data: list[list[str]], pair: Pair, others: list[int]) -> bool:
    """``from, to`` and ``start, end`` also head the span of time in which an edge holds."""
    starts, ends = data[pair[0]], data[pair[1]]
    if keyword(names[pair[0]]) not in ("from", "start"):
        return False
    if _are_dates(starts) or any(map(is_fraction, starts)):
        return True
    calendar = all(map(_YEAR_OR_EPOCH.fullmatch, starts))
    comes_later = others[1] < min(pair) and (
        keyword(names[pair[0]]) == "start" or _one_set(data[others[0]], data[others[1]])
    )
    return _are_spans(starts, ends) and (calendar or comes_later)


def _are_spans(starts: list[str], ends: list[str]) -> bool:
    spans = zip(map(number, starts), map(number, ends), strict=True)
    return all(start is not None and (end is None or start <= end) for start, end in spans)


def _are_dates(cells: list[str]) -> bool:
    return any(cells) and all(_DATE.fullmatch(cell) or is_missing(cell) for cell in cells)


def _overlap(tails: list[str], heads: list[str]) -> float:
    return len({*tails} & {*heads}) / max(len({*tails, *heads}), 1)


def _loops(tails: list[str], heads: list[str]) -> tuple[int, float]:
    """The rows in which two columns agree, and how many would if they were unrelated."""
    counts = Counter(heads)
    return sum(map(str.__eq__, tails, heads)), sum(counts[tail] for tail in tails) / len(tails)


def _weight_column(names: list[str], headed: bool, data: list[list[str]], ends: Pair) -> int | None:
    """A column so named; else the only other one; or with no header, the one after the ends."""
    others = {i: keyword(name) for i, name in enumerate(names) if i not in ends}
    for pattern in _WEIGHT:
        if found := [i for i, name in others.items() if re.fullmatch(pattern, name)]:
            return found[0]
    if not headed:
        return max(ends) + 1 if max(ends) + 1 < len(data) else None
    spare = [i for i, name in others.items() if not _NOT_A_NODE.fullmatch(name)]
    numbered = [i for i in spare if whole(names[i]) is not None and i > max(ends)]
    return spare[0] if len(spare) == 1 or numbered == spare != [] else None


def _option(pair: Pair) -> str:
    return f"columns={pair} or --columns {pair[0]} {pair[1]}"


def _confirm(pair: Pair) -> str:
    return f"confirm with {_option(pair)}, or name others in that way"
