"""GraphML and GEXF.

networkx refuses mixed directions, groups, and odd values in attributes that nobody asked for; and
it forgets which end of a two-way edge came first. So they are read here, by one walk of the XML.
"""

import re
from collections.abc import Hashable
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from ...model import InputError
from ...model.graphs import require_few_sites
from ..account import some, tell, warn
from ..documents import MOST_DEPTH, too_deep
from ..names import typed_label
from .direction_codes import Way, way_of
from .draft import Draft, Edge

_PIECE = 2**16  # characters parsed before the limits are checked again
_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_TIMES = ("start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals")  # in GEXF
_TYPES: dict[str, Any] = {
    **dict.fromkeys(("int", "integer", "long"), int),
    **dict.fromkeys(("float", "double"), float),
    "boolean": lambda text: _TRUTH[text.strip().lower()],
}


def read_xml(text: str, name: str, length: str | None) -> Draft:
    root = _parsed(text, name)
    if root.tag not in ("graphml", "gexf"):
        raise InputError(f"this is neither GraphML nor GEXF, but <{root.tag}>")
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise InputError(
            f"the file has {len(graphs)} graphs side by side; a map must have just one"
        )
    tell("it is GraphML" if root.tag == "graphml" else "it is GEXF")
    return _graphml(root, graphs[0]) if root.tag == "graphml" else _gexf(graphs[0], length)


def _parsed(text: str, name: str) -> Element:
    """Build the tree without namespaces, and stop as soon as it passes a limit."""
    if "<!DOCTYPE" in text and (place := text.find("<!ENTITY")) >= 0:
        raise InputError(f"line {text.count(chr(10), 0, place) + 1}: XML entities are not allowed")
    tags = re.finditer(r"<!--.*?(?:-->|\Z)|<(?:\w+:)?(node|graph|nodes)[\s>/]", text, re.DOTALL)
    sites = 0
    for tag in tags:  # a node that holds a graph, or other nodes, is no site
        sites += (tag[1] == "node") - (tag[1] in ("graph", "nodes") and sites > 0)
        require_few_sites(sites - 1)
    require_few_sites(sites)
    text = re.sub(r"^\s*<\?xml[^>]*\?>", "", text, count=1)
    parser: Any = XMLPullParser(["start", "end"])
    depth = 0
    try:
        for start in range(0, len(text), _PIECE):
            parser.feed(text[start : start + _PIECE])
            if start + _PIECE >= len(text):
                parser.close()
            for event, element in parser.read_events():
                element.tag = element.tag.rpartition("}")[2]
                if (depth := depth + (1 if event == "start" else -1)) > MOST_DEPTH:
                    raise too_deep()
    except ParseError as error:
        raise InputError(f"not valid {name} ({error})") from None
    if not text:
        raise InputError(f"not valid {name} (it has no elements)")
    return element


def _id(element: Element, key: str) -> Hashable:
    text = element.get(key)
    return text if text is None or text.startswith(" ") else typed_label(text)


def _typed(text: str, kind: str | None) -> Any:
    """A value that is not of its declared type stays text."""
    try:
        return _TYPES.get(kind or "", str)(text)
    except (ValueError, KeyError):
        return text


def _graphml(root: Element, graph: Element) -> Draft:
    if root.find(".//hyperedge") is not None:
        raise InputError("it has hyperedges, and a robot needs edges between two sites")
    keys = {(key.get("for", "all"), key.get("id")): key for key in root.iter("key")}
    by_id = {name: key for (_, name), key in keys.items()}

    def entry(key: Element, text: str) -> tuple[str, Any]:
        return key.get("attr.name") or key.get("id", ""), _typed(text, key.get("attr.type"))

    def data(element: Element) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for each in element.findall("data"):
            name = each.get("key", "")
            key = keys.get((element.tag, name), by_id.get(name, Element("key", id=name)))
            found |= _drawn(each) if len(each) else dict([entry(key, each.text or "")])
        return found

    def defaults(kind: str) -> dict[str, Any]:
        own = (key for key in keys.values() if key.get("for", "all") in (kind, "all"))
        texts = ((key, key.findtext("default", "")) for key in own)
        return dict(entry(key, text) for key, text in texts if text.strip())

    about = {f"{kind}_default": defaults(kind) for kind in ("node", "edge")}
    directed = graph.get("edgedefault", "").lower() == "directed"
    draft = Draft(directed, about=about | defaults("graph") | data(graph))
    # A name that every site has by default names none of them.
    shared = {k: v for k, v in about["node_default"].items() if k not in ("label", "name")}
    for node in graph.iter("node"):
        if node.find("graph") is not None:
            draft.groups.add(_id(node, "id"))
        draft.declare(_id(node, "id"), shared | data(node), f"node {len(draft.sites) + 1}")
    for part in graph.iter("graph"):
        usual = way_of(part.get("edgedefault", ""))
        differs = usual and (usual is Way.FORTH) != draft.directed
        for edge in part.findall("edge"):
            own = _TRUTH.get(edge.get("directed", "").lower())
            way = (usual if differs else None) if own is None else Way.FORTH if own else Way.BOTH
            if draft.directed and own is None and (arrows := edge.find(".//Arrows")) is not None:
                way = drawn_way(arrows.get("source"), arrows.get("target"))
            attributes = about["edge_default"] | data(edge)
            ends = _id(edge, "source"), _id(edge, "target")
            draft.edges.append(Edge(*ends, attributes, way, _id(edge, "id")))
    return draft


def _drawn(data: Element) -> dict[str, Any]:
    """Return the label and the place that yEd has drawn."""
    labels = (each.text for each in data.iter() if each.tag in ("NodeLabel", "EdgeLabel"))
    label = next((text for text in labels if text and text.strip()), None)
    found = {"label": label} if label else {}
    place = data.find(".//Geometry")
    return found | ({} if place is None else {axis: place.get(axis) for axis in "xy"})


def drawn_way(at_source: object, at_target: object) -> Way:
    """yEd calls every edge directed. As drawn, one with two arrowheads or none is two-way."""
    tell("the edges' directions are those of their arrowheads")
    back, forth = (head not in (None, "none") for head in (at_source, at_target))
    return Way.BOTH if back == forth else Way.FORTH if forth else Way.BACK


def _gexf(graph: Element, length: str | None) -> Draft:
    keys = {
        (block.get("class", "node"), key.get("id")): key
        for block in graph.iter("attributes")
        for key in block.iter("attribute")
    }

    def data(element: Element) -> dict[str, Any]:
        own = {name: key for (kind, name), key in keys.items() if kind == element.tag}
        texts = {name: text for name, key in own.items() if (text := key.findtext("default"))}
        for value in element.findall("attvalues/attvalue"):
            texts[value.get("for", value.get("id"))] = value.get("value", "")
        found = {name: text for name, text in element.items() if name in ("label", "weight")}
        for name, text in texts.items():
            key = own.get(name, Element("attribute"))
            found[key.get("title", str(name))] = _typed(text, key.get("type"))
        place = element.find("position")
        return found | ({} if place is None else {axis: place.get(axis) for axis in "xy"})

    draft = Draft(way_of(graph.get("defaultedgetype", "")) is Way.FORTH)
    for node in graph.iter("node"):
        if node.find("nodes") is not None:
            draft.groups.add(_id(node, "id"))
        draft.declare(_id(node, "id"), data(node), f"node {len(draft.sites) + 1}")
    draft.groups |= {_id(node, "pid") for node in graph.iter("node")} & draft.sites.keys()
    for edge in graph.iter("edge"):
        ends = _id(edge, "source"), _id(edge, "target")
        draft.edges.append(Edge(*ends, data(edge), way_of(edge.get("type", "")), _id(edge, "id")))
    _give_default_weights(draft.edges, length)
    _warn_of_times(graph)
    return draft


def _give_default_weights(edges: list[Edge], length: str | None) -> None:
    """GEXF leaves out a weight of 1, and Gephi may declare the attribute as `Weight`."""
    spellings = {key for edge in edges for key in edge.attributes if key.lower() == "weight"}
    if not spellings and (length or "").lower() != "weight":
        return
    bare = [edge for edge in edges if not spellings & edge.attributes.keys()]
    for edge in bare:
        edge.attributes.update(dict.fromkeys(spellings or ["weight"], 1.0))
    if bare:
        tell(f"{len(bare):,} edge(s) without a weight have GEXF's default, 1")


def _warn_of_times(graph: Element) -> None:
    """A dynamic graph says when its parts exist, and when its attributes have which values."""

    def title(element: Element) -> str:
        if element.tag == "edge":
            return f"the edge {element.get('source')} to {element.get('target')}"
        return f"the site {element.get('id')}"

    def is_timed(element: Element) -> bool:
        parts = [element, *element.findall("*/spell"), *element.findall("*/slice")]
        parts += element.findall("attvalues/attvalue")
        return any(name in _TIMES for part in parts for name in part.attrib)

    elements = [*graph.iter("node"), *graph.iter("edge")]
    if timed := [title(element) for element in elements if is_timed(element)]:
        warn(
            f"it is a dynamic graph, with times for {some(timed, 3)}; those are not used, so all "
            "is read as permanent, with each attribute's last value: export one moment instead"
        )
