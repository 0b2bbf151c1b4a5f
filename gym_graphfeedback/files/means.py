"""A table of arm labels and their means."""

import re
from itertools import islice
from os import PathLike

from gym_graphfeedback.files.cells import is_text, keyword, number
from gym_graphfeedback.files.links import to_labels
from gym_graphfeedback.files.source import Source
from gym_graphfeedback.files.table import TITLE_ROWS, Table

_LABEL_NAMES = ("label", "arm", "node", "name", "user", "id", "nodeid", "userid")
_MEAN_NAME = re.compile(r"means?|meanreward|mu|p|prob|probability|reward|value")


def read_means(path: str | PathLike[str], encoding: str | None = None) -> dict[str, float]:
    """Read rows of label and mean. An optional header can pick the two among more columns."""
    source = Source(path, encoding)
    table = Table(source)
    label_column, mean_column, has_header = _find_columns(table)
    width = len(table.head[0].cells)
    rows = list(islice(table, has_header, None))
    if not rows:
        raise source.error("the file has a header and no means", table.head[0].line)
    for line, cells in rows:
        if not max(label_column, mean_column) < len(cells) <= width:
            raise source.error(
                f"expected {width} cells; found {len(cells)}. Give a label and a mean, and "
                "quote a label that holds the separator",
                line,
            )
    # Spelled as a graph file's labels are, so that 7.0 finds node 7.
    labels = map(str, to_labels([row.cells[label_column] for row in rows]))
    means: dict[str, float] = {}
    for label, (line, cells) in zip(labels, rows, strict=True):
        mean = number(cells[mean_column])
        if not label:
            raise source.error("the label is empty; name the arm or delete the row", line)
        if mean is None:
            raise source.error(
                f"the mean of {label!r} is {cells[mean_column]!r}; write a number such as 0.25",
                line,
            )
        if label in means:
            earlier = rows[list(means).index(label)].line
            raise source.error(f"{label!r} already has a mean on line {earlier}; keep one", line)
        means[label] = mean
    return means


def _find_columns(table: Table) -> tuple[int, int, bool]:
    """The label's column, the mean's, and whether the first row is a header."""
    for i, (_, cells) in enumerate(table.head[:TITLE_ROWS]):
        names = [keyword(cell) if is_text(cell) else "" for cell in cells]
        means = [j for j, name in enumerate(names) if _MEAN_NAME.fullmatch(name)]
        if "mean" in names:
            means = [j for j, name in enumerate(names) if name == "mean"]
        labels = [names.index(name) for name in _LABEL_NAMES if name in names]
        if len(means) == 1 and all(number(cell) is None for cell in cells):
            if not labels and len(cells) == 2:
                labels = [1 - means[0]]
            if labels:
                table.skip(i)
                return labels[0], means[0], True
    line, cells = table.head[0]
    if len(cells) != 2:
        raise table.source.error(
            f"expected two columns, label and mean; found {len(cells)}. "
            "Among more columns, a header must name those two 'label' and 'mean'",
            line,
        )
    # pandas heads a nameless Series with ",0".
    has_header = cells == ["", "0"] or (is_text(cells[1]) and not re.search(r"\d", cells[1]))
    if has_header:
        table.source.note("read as a header above labels and means", line)
    return 0, 1, has_header
