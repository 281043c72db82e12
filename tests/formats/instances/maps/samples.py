"""One small roadmap in each format: hall and lab two-way, and one-way on through 2 to hall."""

import json

from mapfasp import load_instance
from tests.formats.samples import saved

NAV_GRAPH = """\
building_name: sample
levels:
  L1:
    vertices:
      - [0.0, 0.0, {name: hall}]
      - [3.0, 0.0, {name: lab}]
      - [3.0, 4.0, {name: ''}]
    lanes:
      - [0, 1, {}]
      - [1, 0, {}]
      - [1, 2, {}]
      - [2, 0, {}]
"""


def feature(shape, coordinates, **properties):
    geometry = {"type": shape, "coordinates": coordinates}
    return json.dumps({"type": "Feature", "properties": properties, "geometry": geometry})


FEATURES = [
    feature("LineString", [], id=10, startid=7, endid=5),
    feature("Point", [0.0, 0.0], id=7, name="hall"),
    feature("Point", [3.0, 0.0], id=5, name="lab"),
    feature("Point", [3.0, 4.0, 0.0], id=2),
    feature("MultiLineString", [], id=11, startid=5, endid=7),
    feature("LineString", [], id=12, startid=5, endid=2),
    feature("LineString", [], id=13, startid=2, endid=7),
    feature("Polygon", [], id=14),
]
ROUTE_GRAPH = '{"type": "FeatureCollection", "features": [\n' + ",\n".join(FEATURES) + "]}\n"

GRAPHML = """\
<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="at" for="node" attr.name="coords" attr.type="string"/>
  <key id="n" for="node" attr.name="name" attr.type="string"/>
  <key id="c" for="node" attr.name="capacity" attr.type="int"/>
  <key id="w" for="edge" attr.name="weight" attr.type="double"/>
  <graph edgedefault="directed">
    <node id="hall"><data key="at">0,0</data></node>
    <node id="n1"><data key="at">3,0</data><data key="n">lab</data></node>
    <node id="2"><data key="at">3,-4</data></node>
    <edge source="hall" target="n1" directed="false"/>
    <edge source="n1" target="2"><data key="w">1</data></edge>
    <edge source="2" target="hall"/>
  </graph>
</graphml>
"""

ROADMAPS = {"nav.yaml": NAV_GRAPH, "route.geojson": ROUTE_GRAPH, "roadmap.xml": GRAPHML}


def on_roadmap(folder, name, text, step=None, rest="agents: []"):
    saved(folder, name, text)
    scale = "" if step is None else f", step: {step}"
    return load_instance(saved(folder, "i.yaml", f"roadmap: {{file: {name}{scale}}}\n{rest}"))


def edges_of(instance):
    graph = instance.graph
    return set(zip(graph.labels(graph.sources), graph.labels(graph.targets), strict=True))
