"""Map files to networkx graphs: GraphML, GML, node-link JSON, CSV and edge lists."""

import re
import warnings
from collections import Counter
from collections.abc import Hashable
from pathlib import Path
from typing import Any
from xml.parsers import expat

import networkx as nx

from ..model import InputError, checks
from ..model.graphs import require_few_sites
from . import values
from .documents import MOST_DEPTH, read_document, too_deep
from .edge_tables import edge_table
from .text import InputWarning, PathLike, located, read_text

_TABLES, _LISTS = (".csv", ".tsv"), (".edgelist", ".edges", ".txt")


def load_map(
    path: PathLike,
    *,
    directed: bool | None = None,
    length: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> nx.Graph:
    """Read a map. Sites keep the file's order, and are named by their labels if they have any.

    Parameters
    ----------
    directed : bool, optional
        Overrides the file. CSV and edge lists do not say, and are directed unless this is false.
    length : str, optional
        The column or attribute with the edges' lengths, which the graph then has as `length`.
    encoding, decimal : str, optional
        The code page, and the decimal mark of a table, where the file leaves them unclear.
    """
    suffix = Path(path).suffix.lower()
    with located(path):
        if decimal is not None:
            checks.choice(decimal, "decimal", (".", ","))
        if suffix in _TABLES + _LISTS:
            graph = edge_table(read_text(path, encoding), suffix in _LISTS, length, decimal)
            if directed is None and not all(graph.has_edge(b, a) for a, b in graph.edges()):
                message = f"{path}: edges are read as one-way; say `directed: true` or `false`"
                warnings.warn(message, InputWarning, stacklevel=2)
            if lone := list(nx.isolates(graph)):
                message = f"{path}: rows without an edge are read as isolated sites: {lone!r:.200}"
                warnings.warn(message, InputWarning, stacklevel=2)
        elif suffix == ".json":
            graph = _named(_node_link(read_document(path, encoding)), length)
        elif suffix in (".graphml", ".xml", ".gml"):
            graph = _named(_by_networkx(read_text(path, encoding), suffix == ".gml"), length)
        else:
            known = ", ".join((".graphml", ".gml", ".json", *_TABLES, *_LISTS))
            raise InputError(f"a map's name must end in one of {known}")
        if not graph:
            raise InputError("the map has no sites")
    if directed is False and graph.is_directed():
        both_ways = nx.MultiGraph()
        both_ways.add_nodes_from(graph.nodes(data=True))
        both_ways.add_edges_from(graph.edges(data=True))
        return both_ways
    return graph


def _by_networkx(text: str, gml: bool) -> nx.Graph:
    try:
        return _gml(text) if gml else _graphml(text)
    except InputError:
        raise
    except Exception as error:  # networkx lets all kinds of errors through on a damaged file
        raise InputError(f"not valid {'GML' if gml else 'GraphML'} ({error!s:.200})") from None


def _gml(text: str) -> nx.Graph:
    """Many GML files repeat an edge without declaring a multigraph, so declare one for them."""
    pieces, depth, sites, end, key = [], 0, 0, 0, ""
    for token in re.finditer(r'"[^"]*"|#.*|[\[\]]|[^\s\[\]"#]+', text):
        word = token[0]
        depth += (word == "[") - (word == "]")
        if depth > MOST_DEPTH:
            raise too_deep()
        sites += (key, word, depth) == ("node", "[", 2)
        require_few_sites(sites)
        replacement = word
        if (key, word, depth) == ("graph", "[", 1):
            replacement = "[ multigraph 1 "
        elif re.fullmatch(r"[+-]?\d+[eE][+-]?\d+", word):  # networkx would read 1e3 as 1
            replacement = word.lower().replace("e", ".0e")
        pieces += [text[end : token.start()], replacement]
        end, key = token.end(), key if word.startswith("#") else word
    return nx.parse_gml("".join(pieces), label=None)


def _graphml(text: str) -> nx.Graph:
    """Check what networkx does not: entities, depth, size, and edges to sites that do not exist."""
    text = re.sub(r"^\s*<\?xml[^>]*\?>", "", text)
    parser, stack = expat.ParserCreate(), []
    declared: set[str] = set()
    used: dict[str, int] = {}
    graphs = []

    def enter(tag: str, attributes: dict[str, str]) -> None:
        stack.append(tag.rpartition(":")[2])
        line = parser.CurrentLineNumber
        if len(stack) > MOST_DEPTH:
            raise too_deep()
        if stack[-1] == "graph":
            graphs.append(line)
        elif stack[-1] == "edge":
            used.update({attributes.get(end, ""): line for end in ("source", "target")})
        elif stack[-1] == "node":
            if attributes.get("id") in declared or "id" not in attributes:
                raise InputError(f"line {line}: a node has no id, or that of another")
            declared.add(attributes["id"])
            require_few_sites(len(declared))

    def refuse(*_: Any) -> None:
        raise InputError(f"line {parser.CurrentLineNumber}: XML entities are not allowed")

    parser.StartElementHandler, parser.EndElementHandler = enter, lambda _: stack.pop()
    parser.EntityDeclHandler = refuse
    parser.Parse(text, True)
    if len(graphs) > 1:
        raise InputError(f"line {graphs[1]}: a second or nested graph; a map must have just one")
    for name in used.keys() - declared:
        raise InputError(f"line {used[name]}: an edge names an unknown site: {name!r}")
    if "graphml.graphdrawing.org/xmlns" not in text:
        text = text.replace("<graphml", '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"', 1)
    graph = nx.parse_graphml(text, force_multigraph=True)
    for *_, data in graph.edges(data=True):
        data.update(graph.graph.get("edge_default", {}) | data)
    return nx.relabel_nodes(
        graph, lambda name: name if name.startswith(" ") else values.typed_label(name)
    )


def _node_link(document: Any) -> nx.Graph:
    if (
        not isinstance(document, dict)
        or "nodes" not in document
        or not {"edges", "links"} & set(document)
    ):
        raise InputError("a JSON map needs the keys `nodes`, and `edges` or `links`")
    directed = values.flag(document.get("directed", False), "directed")
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    nodes = checks.listed(document["nodes"], "nodes")
    require_few_sites(len(nodes))
    for position, node in enumerate(nodes):
        attributes = node if isinstance(node, dict) else {"id": node}
        name = values.label(attributes.get("id", position))
        if name in graph:
            raise InputError(f"node {position + 1} repeats the id {name!r}")
        graph.add_nodes_from([(name, attributes)])
    sites = values.Sites(graph)
    for position, edge in enumerate(
        checks.listed(document.get("edges", document.get("links")), "edges"), 1
    ):
        if not isinstance(edge, dict) or not {"source", "target"} <= set(edge):
            raise InputError(f"edge {position} needs a `source` and a `target`")
        ends = (
            sites.find(values.label(edge[end]), f"edge {position}") for end in ("source", "target")
        )
        graph.add_edges_from([(*ends, None, edge)])
    return graph


def _named(graph: nx.Graph, length: str | None) -> nx.Graph:
    """Name sites by their labels, adding the id where two share one; and find the lengths."""
    names: dict[Hashable, Hashable] = {}
    for node, attributes in graph.nodes(data=True):
        given = attributes.get("label", attributes.get("name"))
        usable = isinstance(given, str | int | float) and values.tidy(str(given))
        names[node] = values.typed_label(str(given)) if usable else node
        attributes["id"] = node
    counts = Counter(names.values())
    names = {
        node: name if counts[name] == 1 else f"{name} ({node})" for node, name in names.items()
    }
    if len(set(names.values())) < len(names):
        raise InputError("the sites' labels cannot be told apart, even with their ids")
    found = False
    for origin, destination, data in graph.edges(data=True):
        given = data.get(length or "length")
        data.pop("length", None)
        if given is not None:
            what = f"the length of edge {names[origin]!r} to {names[destination]!r}"
            data["length"], found = values.number(given, what), True
    if length and not found:
        raise InputError(f"no edge has the attribute {length!r}, which was named as the length")
    return nx.relabel_nodes(graph, names)
