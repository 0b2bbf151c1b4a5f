"""A table of rewards, with a row for each round and a column for each arm."""

import re
from array import array
from itertools import islice
from os import PathLike

import numpy as np

from gym_graphfeedback.files.cells import clean, counts_up, is_text, keyword, number
from gym_graphfeedback.files.source import Source
from gym_graphfeedback.files.table import Table

_INDEX_NAME = re.compile(r"|unnamed0|index|id|row|round|step|t|time|timestamp|timestep|date|day")
_INTEGER = re.compile(r"-?\d+")


def read_reward_table(
    path: str | PathLike[str], encoding: str | None = None
) -> tuple[np.ndarray, list[str] | None]:
    """Read the rounds × arms table, and the names of its columns if it has a header.

    Rewards lie in [0, 1], which is how a header of arm numbers and a first column of round
    numbers are told from data. The caller checks that range.
    """
    source = Source(path, encoding)
    table = Table(source)
    names, indexed = _find_layout(table)
    n_arms = len(names) if names else len(table.head[0].cells) - indexed
    rewards = array("d")
    for row, (line, cells) in enumerate(islice(table, bool(names), None), 1):
        if len(cells) != n_arms + indexed:
            raise source.error(
                f"row {row} should have {n_arms + indexed} cells, not {len(cells)}; "
                "every round needs one reward for each arm",
                line,
            )
        for column, cell in enumerate(cells[indexed:], indexed + 1):
            reward = number(cell)
            if reward is None:
                raise source.error(
                    f"row {row}, column {column} is {repr(cell[:60]) if cell else 'empty'}; "
                    "write a number such as 0.25",
                    line,
                )
            rewards.append(reward)
    if not rewards:
        raise source.error("the file has a header and no rewards", table.head[0].line)
    if gap := next((n for n in table.empty_rows if table.head[0].line < n < line), None):
        source.warn("skipped a row of empty cells; if it is a round, fill it in", gap)
    return np.array(rewards).reshape(-1, n_arms), names


def _find_layout(table: Table) -> tuple[list[str] | None, bool]:
    """The arms' names, and whether the first column numbers or dates the rounds."""
    source = table.source
    (line, first), *rest = table.head
    column = [row.cells[0] for row in rest]
    is_index = any(column) and (counts_up(column) or not any(map(_is_reward, column[1:] or column)))
    names, indexed = None, False
    if is_index and len(rest[0].cells) == len(first) + 1 and _are_names(first):
        names, indexed = first, True  # R leaves the corner out
    elif is_index and len(first) > 1 and _is_corner(first):
        names, indexed = first[1:], True
    elif _are_names(first) or _is_doubtful_header(table):
        names = first
    rounds = column if names else [first[0], *column]
    if not indexed and len(first) > 1 and len(rounds) > 2 and counts_up(rounds):
        source.warn("the first column counts the rounds, so it is not read as an arm", line)
        names, indexed = names and names[1:], True
    if names is None:
        return None, indexed
    names = [clean(name) for name in names]
    if len(set(names)) < len(names):
        raise source.error("two columns have the same name; give each arm its own", line)
    if not (indexed or counts_up(names) or any(map(is_text, names))):
        source.warn(
            "read as a header of arm labels, since it cannot be a round of rewards in [0, 1]. "
            "To confirm, add a first column named round that counts from 0",
            line,
        )
    return names, indexed


def _is_reward(cell: str) -> bool:
    value = number(cell)
    return value is not None and 0 <= value <= 1


def _is_corner(cells: list[str]) -> bool:
    return bool(_INDEX_NAME.fullmatch(keyword(cells[0]))) and all(cells[1:])


def _are_names(cells: list[str]) -> bool:
    """All words, or words and distinct integers that cannot all be rewards."""
    ids = [cell for cell in cells if not is_text(cell)]
    if not all(map(_INTEGER.fullmatch, ids)) or len(set(ids)) < len(ids):
        return False
    return not ids or not all(map(_is_reward, ids))


def _is_doubtful_header(table: Table) -> bool:
    """``0,1`` is both the header that pandas gives two arms and a likely round."""
    (line, first), *rest = table.head
    if first not in (["0"], ["0", "1"]) or not rest:
        return False
    header = not any(_INTEGER.fullmatch(cell) for row in rest for cell in row.cells)
    table.source.warn(
        f"{','.join(first)!r} could be a header or a round, and is read as "
        f"{'a header' if header else 'a round'}. To settle it, write the round with decimal "
        "points, or add a first column named round that counts from 0",
        line,
    )
    return header
