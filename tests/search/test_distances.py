from collections import deque

from mapfasp.generators.tiny.instances import Shape, random_instance
from mapfasp.search import distances
from mapfasp.search.distances import UNREACHABLE, breadth_first


def plain_search(graph, source):
    found, queue = {source: 0}, deque([source])
    while queue:
        vertex = queue.popleft()
        for step in graph.successors(vertex):
            if step not in found:
                found[step] = found[vertex] + 1
                queue.append(step)
    return [found.get(vertex, UNREACHABLE) for vertex in range(graph.size)]


def test_batches_of_searches_match_a_plain_search(monkeypatch):
    monkeypatch.setattr(distances, "_BATCH_CELLS", 200)
    for number in range(60):
        graph = random_instance(Shape(size=7), 0, number).graph
        tables = breadth_first(graph, range(graph.size))
        assert [t.tolist() for t in tables] == [plain_search(graph, v) for v in range(graph.size)]
