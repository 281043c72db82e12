import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from mapfasp.errors import InputError, InputWarning
from mapfasp.formats.instances.loading import build_instance, load_instance
from mapfasp.formats.instances.writing import INSTANCE_WRITERS
from tests.formats.samples import GRID, MAP, meaning, saved

AWKWARD = [
    "no",
    "not",
    "007",
    "7",
    "-3",
    "1.0",
    "null",
    "<<",
    "a-b",
    "Room 2",
    '"',
    "\\",
    "%",
    "🤖",
]
names = st.sampled_from(AWKWARD) | st.text(
    st.characters(min_codepoint=1, codec="utf-8", exclude_characters="\r"), min_size=1, max_size=6
)


@st.composite
def instances(draw):
    if draw(st.booleans()):
        cells = st.tuples(st.integers(0, 3), st.integers(0, 2))
        vertices = draw(st.lists(cells, min_size=1, unique=True))
        blocked = [(x, y) for x in range(4) for y in range(3) if (x, y) not in vertices]
        data = {"map": {"dimensions": (4, 3), "obstacles": blocked}}
    else:
        cells = st.tuples(st.integers(-1, 1), st.integers(0, 1))
        vertices = draw(st.lists(names | cells, min_size=1, max_size=5, unique=True))
        edges = draw(st.lists(st.tuples(*[st.sampled_from(vertices)] * 2), max_size=6))
        data = {"roadmap": {"vertices": vertices, "edges": edges}}
        data["roadmap"]["undirected"] = draw(st.booleans())
    vertex = st.sampled_from(vertices)
    own = draw(st.dictionaries(vertex, st.integers(1, 12), max_size=3))
    data["capacity"] = draw(st.integers(1, 3))
    data["capacities"] = [{"vertex": v, "capacity": c} for v, c in own.items()]
    some = st.lists(vertex, min_size=1, unique=True)
    goals = some | st.just("any") | st.just(draw(some))
    ends = st.fixed_dictionaries({"goal": vertex}) | st.fixed_dictionaries({"goals": goals})
    data["agents"] = [
        {"name": name, "start": draw(vertex), **draw(ends)}
        for name in draw(st.lists(names, min_size=1, max_size=3, unique=True))
    ]
    return build_instance(data)


@pytest.mark.parametrize(("format", "name"), [("yaml", "copy.yaml"), ("facts", "copy.lp")])
@settings(max_examples=60)
@given(instance=instances())
def test_an_export_reads_back_the_same(tmp_path, format, name, instance):
    copy = load_instance(saved(tmp_path, name, INSTANCE_WRITERS[format](instance)))
    assert meaning(copy) == meaning(instance)


def test_options_and_positions_survive_yaml(tmp_path):
    roadmap = {"edges": [("a", 1)], "vertices": {"a": (0.5, -1), 1: (1e-7, 2)}}
    options = {"objective": "makespan", "swaps": True, "at_goal": "vanish"}
    instance = build_instance({"roadmap": roadmap, "agents": [], **options})
    copy = load_instance(saved(tmp_path, "copy.yaml", INSTANCE_WRITERS["yaml"](instance)))
    assert meaning(copy) == meaning(instance)
    assert copy.graph.coordinates.tolist() == [[0.5, -1], [1e-7, 2]]


def test_a_grid_is_written_for_other_solvers(tmp_path):
    instance = load_instance(saved(tmp_path, "bay.yaml", GRID))
    assert yaml.safe_load(INSTANCE_WRITERS["libmrp"](instance)) == yaml.safe_load(GRID)
    assert INSTANCE_WRITERS["map"](instance) == MAP
    saved(tmp_path, "bay.map", MAP)
    copy = load_instance(saved(tmp_path, "copy.scen", INSTANCE_WRITERS["scen"](instance)))
    assert meaning(copy) == meaning(instance)


@pytest.mark.parametrize(
    ("format", "lost"),
    [
        ("facts", "swaps: true; rules"),
        ("mpf", "swaps: true; rules"),
        ("libmrp", "capacities; swaps: true; rules"),
        ("scen", "capacities; swaps: true; rules"),
        ("asprilo", "capacities; swaps: true; rules"),
        ("map", "capacities"),
    ],
)
def test_what_is_left_out_is_named(format, lost):
    data = {**yaml.safe_load(GRID), "capacity": 2, "swaps": True, "rules": ["no_following"]}
    with pytest.warns(InputWarning) as caught:
        INSTANCE_WRITERS[format](build_instance(data))
    assert str(caught[0].message).endswith(f"'{format}' cannot hold them: {lost}")


@pytest.mark.parametrize("format", ["map", "scen", "asprilo"])
def test_grid_formats_refuse_a_roadmap(format):
    with pytest.raises(InputError, match="cannot hold a roadmap"):
        INSTANCE_WRITERS[format](build_instance({"roadmap": {"edges": [(1, 2)]}, "agents": []}))
