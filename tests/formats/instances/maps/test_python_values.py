import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from mapfasp import InputError, InputWarning, build_instance
from tests.formats.instances.maps.samples import edges_of
from tests.formats.samples import meaning

pytestmark = pytest.mark.filterwarnings("error")


def built(**data):
    return build_instance({"agents": [], **data})


def test_the_example_in_the_manual_runs():
    page = (Path(__file__).parents[4] / "docs" / "maps.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert names["roadmap"].capacity.tolist() == [3, 1, 1, 1, 1]


@pytest.mark.parametrize("dtype", [bool, np.int8, float])
def test_an_array_is_indexed_row_first_and_zero_is_free(dtype):
    array = np.array([[0, 0, 100], [-1, 0, 0]]).astype(dtype)
    instance = built(map=array)
    array[:] = 0
    assert meaning(instance) == meaning(built(map={"rows": "..@\n@.."}))


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.zeros((2, 2, 3)), "two dimensions"),
        (np.zeros((0, 2)), "two dimensions"),
        (np.array([["."]]), "has numbers"),
        (np.array([[0, 0.2]]), "threshold"),
        (np.array([[0, np.nan]]), "threshold"),
        (np.broadcast_to(0, (3000, 3000)), "more than the limit"),
    ],
)
def test_a_bad_array_is_refused(array, cause):
    with pytest.raises(InputError, match=cause):
        built(map=array)


def test_a_graph_is_the_roadmap_with_its_lengths_and_capacities():
    graph = nx.MultiGraph([("a", 7, {"length": np.int64(3)}), ("a", 7, {"length": 2.0}), (7, "c")])
    graph.add_node(7, capacity=2, name="ignored")
    typed = built(
        roadmap={"edges": [["a", 7, 3], ["a", 7, 2], [7, "c"]]},
        capacities=[{"vertex": 7, "capacity": 2}],
    )
    assert meaning(built(roadmap=graph)) == meaning(typed)
    assert meaning(built(roadmap=graph.to_directed())) == meaning(typed)


def test_directions_cells_and_positions_are_kept():
    assert edges_of(built(roadmap=nx.DiGraph([("a", "b"), ("b", "b")]))) == {("a", "b")}
    grid = built(roadmap=nx.grid_2d_graph(3, 2))
    assert meaning(grid) == meaning(built(map={"dimensions": [3, 2]}))
    graph = nx.path_graph(2)
    nx.set_node_attributes(graph, {0: np.array([0.5, 1]), 1: (2, 3)}, "pos")
    assert built(roadmap=graph).graph.coordinates.tolist() == [[0.5, 1], [2, 3]]


def test_a_weight_is_not_taken_for_a_length():
    with pytest.warns(InputWarning, match="edges with a 'weight'"):
        assert built(roadmap=nx.Graph([(1, 2, {"weight": 5})])).graph.size == 2


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (nx.Graph(), "no vertex"),
        (nx.Graph([(7, "7")]), "two vertices are called '7'"),
        (nx.Graph([(1, 2, {"length": 2.5})]), r"roadmap.edges\[1, 2\].length must be a whole"),
    ],
)
def test_a_bad_graph_is_refused(graph, cause):
    with pytest.raises(InputError, match=cause):
        built(roadmap=graph)
