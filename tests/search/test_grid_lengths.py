from mapfasp.generators.instances import KINDS, Recipe, generate
from mapfasp.search import grid_lengths as lengths
from mapfasp.search.distances import breadth_first


def test_lengths_are_those_of_a_breadth_first_search():
    for seed, kind in enumerate([*KINDS] * 3):
        instance = generate(Recipe(kind, 19, 5 + seed, density=0.3), agents=25, seed=seed)
        tables = breadth_first(instance.graph, [agent.goal for agent in instance.agents])
        expected = [table[a.start] for table, a in zip(tables, instance.agents, strict=True)]
        assert list(lengths.shortest_lengths(instance)) == expected
