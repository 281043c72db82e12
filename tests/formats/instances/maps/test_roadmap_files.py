import pytest

from mapfasp import InputError, InputWarning, load_instance
from mapfasp.formats.instances.instance_yaml import write_instance
from mapfasp.problem.corridors import corridors_of
from tests.formats.instances.maps.samples import (
    GRAPHML,
    ROADMAPS,
    ROUTE_GRAPH,
    edges_of,
    on_roadmap,
)
from tests.formats.samples import meaning, saved

pytestmark = pytest.mark.filterwarnings("error")
every_format = pytest.mark.parametrize("name", ROADMAPS)


@every_format
def test_without_a_step_every_lane_is_one_edge(tmp_path, name):
    instance = on_roadmap(tmp_path, name, ROADMAPS[name])
    assert edges_of(instance) == {("hall", "lab"), ("lab", "hall"), ("lab", 2), (2, "hall")}
    assert instance.graph.coordinates.tolist() == [[0, 0], [3, 0], [3, -4]]
    assert not instance.programs


@every_format
@pytest.mark.parametrize(("step", "lengths"), [(1, [3, 4, 5]), (2, [2, 2, 3]), (0.7, [4, 6, 7])])
def test_lengths_are_rounded_and_a_lane_listed_twice_is_one_corridor(tmp_path, name, step, lengths):
    instance = on_roadmap(tmp_path, name, ROADMAPS[name], step, "capacity: 2\nagents: []")
    corridors = corridors_of(instance.graph)
    assert sorted(len(corridor.vertices) - 1 for corridor in corridors) == lengths
    assert [instance.graph.labels(c.ends) for c in corridors if c.two_way] == [["hall", "lab"]]
    assert instance.capacity.tolist() == [2] * 3 + [1] * (sum(lengths) - 3)
    exported = load_instance(saved(tmp_path, "exported.yaml", write_instance(instance)))
    assert meaning(exported) == meaning(instance)


@every_format
def test_a_long_step_leaves_every_length_at_one(tmp_path, name):
    assert on_roadmap(tmp_path, name, ROADMAPS[name], 100).graph.size == 3


@every_format
def test_the_content_tells_the_format(tmp_path, name):
    assert on_roadmap(tmp_path, "graph.txt", ROADMAPS[name].encode("utf-16")).graph.size == 3


@pytest.mark.parametrize(
    ("step", "cause"), [(0, "above 0"), ("far", "a number"), ("1e-320", "more than the limit")]
)
def test_a_bad_step_is_refused(tmp_path, step, cause):
    with pytest.raises(InputError, match=cause):
        on_roadmap(tmp_path, "nav.yaml", ROADMAPS["nav.yaml"], step)


ENTITY = '<!DOCTYPE graphml [<!ENTITY a "aaaa">]>\n<graphml '


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "cause"),
    [
        ("nav.yaml", "[1, 2,", "[1, 3,", 11, "must be at most 2"),
        ("nav.yaml", "name: lab", "name: hall", 6, "two vertices are called 'hall'"),
        ("nav.yaml", "[3.0, 0.0,", "[.nan, 0.0,", 6, "must be a number"),
        ("nav.yaml", "[2, 0, {}]", "[2]", 12, "[from, to, properties]"),
        ("nav.yaml", "name: lab", "is_charger: maybe", 6, "true or false"),
        ("route.geojson", '"endid": 2', '"endid": 3', 7, "no point has that id"),
        ("route.geojson", '"id": 5', '"id": 7', 4, "two points have the id 7"),
        ("route.geojson", '"startid": 2, ', "", 8, "has no 'startid'"),
        ("roadmap.xml", "<graphml ", ENTITY, 2, "entities are refused"),
        ("roadmap.xml", "</graph>", "</grap>", 14, "mismatched tag"),
        ("roadmap.xml", 'target="2"', 'target="3"', None, "'3', which is no node"),
        ("roadmap.xml", 'id="2"', 'id="n1"', None, "two nodes have the id 'n1'"),
        ("roadmap.xml", "</graph>", "</graph><graph/>", None, "this file has 2"),
        ("roadmap.xml", "</graph>", "<hyperedge/></graph>", None, "hyperedges"),
        ("roadmap.xml", '"w">1', '"w">one', None, "'one'"),
        ("roadmap.xml", '"n">lab', '"c">0', None, "nodes['n1'].capacity must be at least 1"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, name, old, new, line, cause):
    with pytest.raises(InputError) as caught:
        on_roadmap(tmp_path, name, ROADMAPS[name].replace(old, new))
    assert (caught.value.file, caught.value.line) == (str(tmp_path / name), line)
    assert cause in caught.value.cause


def test_nav2_warns_of_what_changes_its_routes(tmp_path):
    extra = '"id": 12, "cost": 4.5, "metadata": {"speed_limit": 50, "aisle": 3}'
    with pytest.warns(InputWarning, match=r"them: costs of edges \(1\), speed limits \(1\)$"):
        on_roadmap(tmp_path, "r.json", ROUTE_GRAPH.replace('"id": 12', extra))


def test_graphml_has_capacities_with_a_default_and_warns_of_weights(tmp_path):
    text = GRAPHML.replace('"int"/>', '"int"><default>2</default></key>')
    text = text.replace('<data key="n">', '<data key="c">3</data><data key="n">')
    with pytest.warns(InputWarning, match="edges with a 'weight'"):
        instance = on_roadmap(tmp_path, "g.graphml", text.replace('"w">1', '"w">7'))
    assert instance.capacity.tolist() == [2, 3, 2]


def test_a_step_needs_every_position(tmp_path):
    text = GRAPHML.replace('<data key="at">0,0</data>', "")
    assert on_roadmap(tmp_path, "g.graphml", text).graph.coordinates is None
    with pytest.raises(InputError, match="needs a position for every vertex"):
        on_roadmap(tmp_path, "g.graphml", text, step=1)
