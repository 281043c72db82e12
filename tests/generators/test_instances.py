import pytest
from hypothesis import given
from hypothesis import strategies as st

from mapfasp.cli.main import main
from mapfasp.errors import InputError
from mapfasp.formats.instances.loading import load_instance
from mapfasp.generators.instances import KINDS, Recipe, generate
from mapfasp.search.distances import breadth_first

recipes = st.builds(
    Recipe,
    kind=st.sampled_from(list(KINDS)),
    width=st.integers(1, 20),
    height=st.integers(1, 20),
    density=st.floats(0, 0.9),
    room_size=st.integers(1, 6),
    corridor_width=st.integers(1, 4),
    shelf_length=st.integers(1, 6),
    wide_share=st.floats(0, 1),
)


@given(recipes, st.integers(1, 3), st.integers(0, 1000))
def test_a_full_map_is_connected_and_within_its_capacities(recipe, capacity, seed):
    places = int(generate(recipe, agents=1, capacity=capacity, seed=seed).capacity.sum())
    instance = generate(recipe, agents=places, capacity=capacity, seed=seed)
    reached = {0}
    for _ in range(instance.graph.size):
        reached |= {v for u in reached for v in instance.graph.successors(u)}
        if len(reached) == instance.graph.size:
            break
    assert len(reached) == instance.graph.size
    every_place = [v for v, room in enumerate(instance.capacity) for _ in range(room)]
    assert sorted(agent.start for agent in instance.agents) == every_place
    assert sorted(agent.goal for agent in instance.agents) == every_place
    with pytest.raises(InputError, match=f"places for {places} agents"):
        generate(recipe, agents=places + 1, capacity=capacity, seed=seed)


@pytest.mark.parametrize("kind", KINDS)
def test_a_seed_fixes_the_first_agents_whatever_the_number_and_capacity(kind):
    few = generate(Recipe(kind), agents=5, seed=3)
    many = generate(Recipe(kind), agents=50, capacity=3, seed=3)
    assert (few.graph.free == many.graph.free).all()
    assert few.agents == many.agents[:5]
    assert few.agents != generate(Recipe(kind), agents=5, seed=4).agents


def test_a_maze_is_a_tree():
    graph = generate(Recipe("maze", 15, 11), agents=1).graph
    assert len(graph.targets) == 2 * (graph.size - 1)


def test_each_wall_between_rooms_has_one_door():
    assert generate(Recipe("rooms", 11, 7), agents=1).graph.size == 6 * 9 + 7


def test_the_command_writes_what_reads_back(tmp_path):
    expected = generate(Recipe("obstacles", 12, 9), agents=6, seed=2)
    flags = ["generate", "obstacles", "--width=12", "--height=9", "--agents=6", "--seed=2"]
    for name in ("a.yaml", "a b.scen"):
        assert main([*flags, "-o", str(tmp_path / name)]) == 0
        instance = load_instance(tmp_path / name)
        assert (instance.graph.free == expected.graph.free).all()
        assert instance.agents == expected.agents
    first = expected.agents[0]
    length = breadth_first(expected.graph, [first.goal])[0][first.start]
    assert (tmp_path / "a b.scen").read_text().splitlines()[1].endswith(f"\t{length}")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["room"], "did you mean 'rooms'"),
        (["open", "--density", "0.3"], "for obstacles alone"),
        (["obstacles", "--density", "nan"], "below 1"),
        (["--wide-capacity", "3"], "needs their share"),
        (["--width", "100000", "--height", "100000"], "more than the limit"),
        (["--capacity", "2", "-o", "a.scen"], "cannot hold capacities"),
    ],
)
def test_the_command_refuses(flags, cause, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["generate", *flags]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_map_is_replaced_only_with_its_scenario(tmp_path, capsys):
    scenario, map_file = tmp_path / "a.scen", tmp_path / "a.map"
    map_file.write_text("mine")
    assert main(["generate", "-o", str(scenario)]) == 2
    assert "a.map: this map belongs to no a.scen" in capsys.readouterr().err
    assert (map_file.read_text(), scenario.exists()) == ("mine", False)
    scenario.touch()
    assert main(["generate", "-o", str(scenario)]) == 0
    assert len(load_instance(scenario).agents) == 10
