import pytest

from gym_graphfeedback.graphs import read_graph
from gym_graphfeedback.graphs.sources import as_graph


@pytest.fixture
def write(tmp_path):
    """Save text or bytes, with line ends untouched."""

    def write(content, name="graph.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(write):
    """A file's graph in short: arms in order, then links, as in ``a b c: a-b b-c`` or ``a>b``."""

    return lambda content, name="graph.txt", **options: _in_short(
        read_graph(write(content, name), **options)
    )


@pytest.fixture
def convert():
    """The same for an object in memory."""
    return lambda source, **options: _in_short(as_graph(source, **options))


def _in_short(graph):
    labels, sign = graph.labels, ">" if graph.directed else "-"
    pairs = sorted(zip(*graph.adjacency.nonzero(), strict=True))
    links = [f" {labels[i]}{sign}{labels[j]}" for i, j in pairs if graph.directed or i < j]
    return f"{' '.join(map(str, labels))}:{''.join(links)}"
