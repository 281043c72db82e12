"""GraphML, read by networkx. What networkx would pass over in silence is refused first."""

from __future__ import annotations

import copy
import warnings
from xml.etree import ElementTree
from xml.parsers.expat import ErrorString

import networkx as nx

from mapfasp.errors import InputError
from mapfasp.formats.instances.maps.lanes import LaneMap
from mapfasp.formats.instances.maps.networkx_graphs import read_networkx
from mapfasp.formats.yaml.tree import Node
from mapfasp.system.files import excerpt, line_at

_NAMESPACE = "{http://graphml.graphdrawing.org/xmlns}"


def read_graphml(text: str, file: str) -> LaneMap:
    root = _parse(text, file)
    graphs = root.findall(f".//{_NAMESPACE}graph")
    if len(graphs) != 1:
        raise InputError(f"a roadmap is one graph, and this file has {len(graphs)}", file)
    _check_ids(graphs[0], file)
    _direct_all_edges(graphs[0])
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = nx.parse_graphml(ElementTree.tostring(root, "unicode"), force_multigraph=True)
    except (
        nx.NetworkXError,
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        RecursionError,
    ) as error:
        raise InputError(f"this GraphML cannot be read: {str(error)[:200]}", file) from None
    return read_networkx(Node(graph, file))


def _parse(text: str, file: str) -> ElementTree.Element:
    """The document, with its elements in GraphML's namespace even if it names none."""
    if (entity := text.find("<!ENTITY")) >= 0:
        cause = "XML entities are refused, since they can expand without limit or open other files"
        raise InputError(cause, file, line_at(text, entity))
    blank = len(text) - len(text.lstrip())
    try:
        root = ElementTree.fromstring(text[blank:])
    except ElementTree.ParseError as error:
        line = error.position[0] + text.count("\n", 0, blank)
        raise InputError(f"this is not valid XML: {ErrorString(error.code)}", file, line) from None
    for element in root.iter():
        if not element.tag.startswith("{"):
            element.tag = _NAMESPACE + element.tag
    if root.tag != f"{_NAMESPACE}graphml":
        found = excerpt(root.tag.removeprefix(_NAMESPACE))
        raise InputError(f"this is XML, but not GraphML: its root is {found}", file)
    return root


def _check_ids(graph: ElementTree.Element, file: str) -> None:
    ids = set[str]()
    for node in graph.findall(f"{_NAMESPACE}node"):
        if not (name := node.get("id")):
            raise InputError(f"node number {len(ids) + 1} has no id", file)
        if name in ids:
            raise InputError(f"two nodes have the id {excerpt(name)}", file)
        ids.add(name)
    for edge in graph.findall(f"{_NAMESPACE}edge"):
        for end in ("source", "target"):
            if (name := edge.get(end, "")) not in ids:
                raise InputError(f"an edge has the {end} {excerpt(name)}, which is no node", file)


def _direct_all_edges(graph: ElementTree.Element) -> None:
    """List each undirected edge in both directions: networkx takes no mixture of the two."""
    usual = "true" if graph.get("edgedefault") == "directed" else "false"
    graph.set("edgedefault", "directed")
    for edge in graph.findall(f"{_NAMESPACE}edge"):
        if edge.attrib.pop("directed", usual) in ("false", "0"):
            back = copy.copy(edge)
            back.attrib = edge.attrib | {
                "source": edge.attrib["target"],
                "target": edge.attrib["source"],
            }
            graph.append(back)
