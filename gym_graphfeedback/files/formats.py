"""Telling a graph file's format, and handing it to that format's reader."""

import re
from collections.abc import Callable
from itertools import islice
from os import PathLike
from typing import Any

from gym_graphfeedback.files import konect, matrix_market
from gym_graphfeedback.files.arrays import read_npy, read_npz
from gym_graphfeedback.files.delimited import read_delimited
from gym_graphfeedback.files.dimacs import read_dimacs
from gym_graphfeedback.files.edge_list import read_adjacency_list, read_edge_list
from gym_graphfeedback.files.gml import read_gml
from gym_graphfeedback.files.matrix import read_matrix
from gym_graphfeedback.files.network import Network
from gym_graphfeedback.files.pajek import read_pajek
from gym_graphfeedback.files.source import Source
from gym_graphfeedback.files.xml_graph import read_xml_graph

Reader = Callable[[Source, bool | None], Network]

_READERS: dict[str, Reader] = {
    "edgelist": read_edge_list,
    "adjlist": read_adjacency_list,
    "matrix": read_matrix,
    "konect": konect.read_konect,
    "mtx": matrix_market.read_matrix_market,
    "gml": read_gml,
    "graphml": read_xml_graph,
    "gexf": read_xml_graph,
    "pajek": read_pajek,
    "dimacs": read_dimacs,
    "npy": read_npy,
    "npz": read_npz,
}
FORMATS = tuple(_READERS)

_FLAGS = re.IGNORECASE | re.MULTILINE
_SIGNATURES = {
    "graphml": re.compile(r"\A<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf))", _FLAGS),
    "mtx": re.compile(f"^{matrix_market.BANNER.pattern}", _FLAGS),
    "konect": re.compile(f"^{konect.BANNER.pattern}", _FLAGS),
    "pajek": re.compile(r"^\*vertices\s+\d", _FLAGS),
    "gml": re.compile(r"^graph\s*\[", _FLAGS),
    "dimacs": re.compile(r"\A([c#%].*\n)*p[ \t]+[a-z]{2,}[ \t]+\d+[ \t]+\d+$", _FLAGS),
}
_SUFFIXES = {f".{name}": name for name in FORMATS if name not in ("edgelist", "matrix")}
_SUFFIXES |= {".net": "pajek", ".paj": "pajek", ".clq": "dimacs", ".col": "dimacs"}
# Some of these would pass for an edge list, and give a wrong graph.
_FOREIGN = re.compile(
    r"\.(json|dot|gv|gdf|tgf|sif|dl|vna|lgl|graph|metis|[gs]6|xlsx?|ods|mat|rds|rdata|parquet"
    r"|pkl|g?pickle|tar|tgz|bz2|xz|7z|rar)"
)


def read_network(
    path: str | PathLike[str],
    directed: bool | None = None,
    format: str | None = None,
    encoding: str | None = None,
    columns: Any = None,
) -> Network:
    if format is not None and str(format).lower() not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}; got {format!r}")
    source = Source(path, encoding)
    read = _READERS[format.lower()] if format else _find_reader(source)
    return read(source, directed)


def _find_reader(source: Source) -> Reader:
    if source.start.startswith(b"\x93NUMPY"):
        return read_npy
    if source.start.startswith(b"PK\x03\x04"):
        return read_npz
    # KONECT's names, such as out.dot, end in anything.
    foreign = _FOREIGN.fullmatch(source.suffix) and not source.start.startswith(b"%")
    if foreign:
        raise source.error(
            f"cannot read {source.suffix} files; unpack or export the graph as one of "
            f"{', '.join(FORMATS)}. If it is one already, say which with format= or --format"
        )
    texts = (text.strip()[:200] for _, text in source.lines())
    start = "\n".join(islice(filter(None, texts), 500))
    marked = (name for name, signature in _SIGNATURES.items() if signature.search(start))
    name = next(marked, _SUFFIXES.get(source.suffix))
    return _READERS[name] if name else read_delimited
