"""GML, parsed by networkx."""

import re

import networkx as nx

from gym_graphfeedback.files.cells import number
from gym_graphfeedback.files.links import Links, check_claim, distinct_labels, labels_and_aliases
from gym_graphfeedback.files.network import Network
from gym_graphfeedback.files.source import Source

_STRING_OR_COMMENT = re.compile(r'"[^"]*"|#.*')
_OPENING = re.compile(r'"[^"]*"|(\bgraph\s*\[)')
_FLAG = re.compile(r'"[^"]*"|(\bdirected)(?=\s)')
# networkx refuses igraph's Inf and NaN, and takes 1e-05 for a 1 and an attribute e.
_ODD_NUMBER = re.compile(
    r'"[^"]*"|(\b\w+[ \t]+)([+-]?(?:inf(?:inity)?|nan?|\d+e[+-]?\d+))(?=\s*\]|\s+[a-z])', re.I
)
_PLACE = re.compile(r" at \((\d+), \d+\)")
_PARSE_ERRORS = (nx.NetworkXError, ValueError, TypeError, AttributeError, RecursionError)


def read_gml(source: Source, directed: bool | None) -> Network:
    parsed = _parse(source)
    check_claim(source, None, len(parsed))
    position = {node: i for i, node in enumerate(parsed)}
    links = Links(source)
    # Gephi marks the edges of a mixed graph one by one.
    for tail, head, data in parsed.edges(data=True):
        flag = data.get("one_way", parsed.graph.get("one_way", 0))
        if flag not in (0, 1):
            raise source.error(f"'directed' must be 0 or 1; got {flag!r}")
        links.add(
            position[tail],
            position[head],
            bool(flag),
            number(str(data.get("weight", data.get("value")))),
        )
    names = [data.get("label", data.get("name")) for _, data in parsed.nodes(data=True)]
    ids = distinct_labels([str(node) for node in parsed])
    labels, aliases = labels_and_aliases(
        source, [None if name is None else str(name) for name in names], ids
    )
    return links.network(labels, directed, aliases)


def _parse(source: Source) -> nx.MultiDiGraph:
    text = "".join(text for _, text in source.lines())
    text = _STRING_OR_COMMENT.sub(_on_one_line, text)
    if text.count('"') % 2:
        raise source.error("a quote is not closed, so the file seems cut short or damaged")
    text = _ODD_NUMBER.sub(lambda match: f'{match[1]}"{match[2]}"' if match[1] else match[0], text)
    # networkx refuses repeated edges outside a multigraph, and forgets which way an edge was
    # written outside a directed graph. So it gets both, and the file's own flag is renamed.
    text = _FLAG.sub(lambda match: "one_way" if match[1] else match[0], text)
    text = _OPENING.sub(
        lambda match: f"{match[1]} multigraph 1 directed 1 " if match[1] else match[0], text
    )
    try:
        return nx.parse_gml(text.split("\n"), label=None)
    except _PARSE_ERRORS as cause:
        place = _PLACE.search(str(cause))
        line = min(int(place[1]), text.rstrip().count("\n") + 1) if place else None
        reason = _PLACE.sub("", str(cause))[:200]
        advice = (
            "the file seems cut short" if "found EOF" in reason else "correct or export it again"
        )
        raise source.error(f"not valid GML ({reason}); {advice}", line) from None


def _on_one_line(match: re.Match[str]) -> str:
    """networkx trips over line breaks in strings and quotes in comments. Line numbers are kept."""
    token = match[0]
    return "" if token[0] == "#" else token.replace("\n", " ") + "\n" * token.count("\n")
