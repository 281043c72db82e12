from collections import deque
from random import Random

import numpy as np
import pytest

from mapfasp.generators.tiny.instances import Shape, random_instance
from mapfasp.problem.graph import Graph
from mapfasp.search.breadth_first import nearest_in_each
from mapfasp.search.distances import UNREACHABLE, Distances, breadth_first, nearest_of


def plain_search(graph, *sources):
    found, queue = dict.fromkeys(sources, 0), deque(sources)
    while queue:
        vertex = queue.popleft()
        for step in graph.successors(vertex):
            if step not in found:
                found[step] = found[vertex] + 1
                queue.append(step)
    return [found.get(vertex, UNREACHABLE) for vertex in range(graph.size)]


def test_batches_of_searches_match_a_plain_search():
    for number in range(60):
        graph = random_instance(Shape(size=7), 0, number).graph
        tables = breadth_first(graph, range(graph.size))
        assert [t.tolist() for t in tables] == [plain_search(graph, v) for v in range(graph.size)]


def test_different_graphs_are_searched_from_any_number_of_sources():
    random = Random(0)
    graphs = [random_instance(Shape(size=7), 1, number).graph for number in range(40)]
    sets = [random.sample(range(g.size), random.randint(0, min(3, g.size))) for g in graphs]
    for graph, sources, table in zip(graphs, sets, nearest_in_each(graphs, sets), strict=True):
        assert table.tolist() == plain_search(graph, *sources)


def test_a_source_may_be_named_more_often_than_there_are_vertices():
    (table,) = nearest_of(Graph.from_grid(np.ones((1, 3))), [[0] * 50])
    assert table.tolist() == [0, 1, 2]


@pytest.mark.parametrize("width", [2**15 - 1, 2**15])
def test_a_very_wide_grid_is_searched_across(width):
    (table,) = breadth_first(Graph.from_grid(np.ones((2, width))), [0])
    assert table.tolist() == [*range(width), *range(1, width + 1)]


def test_spans_hold_the_nodes_within_the_slack():
    for number in range(100):
        instance, slack = random_instance(Shape(size=7), 2, number), number % 12
        agent, graph = instance.agents[0], instance.graph
        first, left = plain_search(graph, agent.start), plain_search(graph.reverse, *agent.goals)
        last = [left[agent.start] + slack - each for each in left]
        spans = Distances(instance).spans(0, slack)
        assert list(zip(spans.states, spans.first, spans.last, strict=True)) == [
            (v, first[v], last[v]) for v in range(graph.size) if first[v] <= last[v]
        ]
