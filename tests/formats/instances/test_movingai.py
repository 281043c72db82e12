import subprocess
import sys

import pytest

from mapfasp.errors import InputError
from mapfasp.formats.instances.loading import load_instance
from mapfasp.formats.instances.movingai import read_map
from tests.formats.samples import GRID, MAP, SCENARIO, assert_refused, meaning, saved


@pytest.fixture
def folder(tmp_path):
    saved(tmp_path, "bay.map", MAP)
    return tmp_path


@pytest.mark.parametrize(
    "text",
    [
        SCENARIO,
        SCENARIO.replace("\t", "  "),
        SCENARIO.replace("bay.map", "maps/my set/bay.map"),
        SCENARIO.replace("bay.map", "maps\\bay.map"),
        SCENARIO.replace("version 1", "Version 1.0").replace("\n", " \r\n\r\n").encode("utf-16"),
        SCENARIO.replace("version 1\n", ""),
        SCENARIO.replace("\t4\n", "\n").replace("\t2\n", "\n").replace("bay", "my maps/bay"),
        SCENARIO.replace("\t4\t0", '\t"4"\t"0"'),
    ],
)
def test_a_scenario_is_the_same_instance_as_its_yaml(folder, text):
    expected = meaning(load_instance(saved(folder, "bay.yaml", GRID)))
    assert meaning(load_instance(saved(folder, "bay.scen", text))) == expected


def test_ground_and_swamp_are_free(tmp_path):
    path = saved(tmp_path, "all.map", "TYPE octile\n\nWidth 7\nHeight 1\nMap\n.GS@OTW\n\n")
    assert read_map(path).tolist() == [[True] * 3 + [False] * 4]


def test_the_map_can_be_given(tmp_path):
    other = saved(tmp_path, "open.map", MAP.replace("@", "."))
    assert load_instance(saved(tmp_path, "bay.scen", SCENARIO), map=other).graph.size == 10


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (MAP.replace("height 2", "height 3"), 6, "ends after 2 rows, but its header says height 3"),
        (MAP + ".....\n", 7, "more rows"),
        (MAP.replace("@@.@@", "@@.@"), 6, "row 1 has 4 cells, not 5"),
        (MAP.replace("@@.@@", "@@.é@"), 6, "cell [3, 1] is 'é'"),
        (MAP.replace("width 5", "width five"), 3, "whole number"),
        (MAP.replace("width 5\n", ""), 3, "no width"),
        (MAP.replace("width 5", "width 999999999"), 4, "limit"),
        (".....\n", 1, "begins with type"),
    ],
)
def test_bad_maps_are_refused(tmp_path, text, line, cause):
    assert_refused(read_map, saved(tmp_path, "bad.map", text), line, cause)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (SCENARIO.replace("\t1\t0\t3", "\t1\t1\t3"), 3, "on an obstacle"),
        (SCENARIO.replace("\t4\t0\t4", "\t0\t4\t4"), 2, "exchanged"),
        (SCENARIO.replace("\t0\t2\n", "\n"), 3, "nine columns"),
        (SCENARIO.replace("\t3\t", "\tx\t"), 3, "the goal x must be a whole number"),
        (SCENARIO.replace("\t0\t4\n", "\t0\n"), 3, "the first row has eight columns"),
        (SCENARIO.replace("bay", "lost"), 2, "give --map"),
        (SCENARIO.replace("bay", "other", 1), 3, "the first is for 'other.map'"),
        (SCENARIO.replace("version 1", "version 2"), 1, "only version 1"),
        ("version 1\n", None, "no agents"),
    ],
)
def test_bad_scenarios_are_refused(folder, text, line, cause):
    assert_refused(load_instance, saved(folder, "bad.scen", text), line, cause)


def test_too_many_agents_are_refused(folder):
    with pytest.raises(InputError, match=r"bay\.scen:3: 3 agents .* ends after 2"):
        load_instance(saved(folder, "bay.scen", SCENARIO), agents=3)


def test_the_largest_map_with_ten_thousand_agents_is_read(tmp_path):
    saved(tmp_path, "big.map", "height 700\nwidth 1500\nmap\n" + ("." * 1500 + "\n") * 700)
    rows = (f"0 big.map 1500 700 {n % 1500} {n // 1500} {n % 1500} 699 0\n" for n in range(10_000))
    instance = load_instance(saved(tmp_path, "big.scen", "".join(rows)))
    assert instance.graph.size == 1500 * 700
    assert instance.graph.label(instance.agents[9999].start) == (999, 6)


def test_a_scenario_loads_no_slow_library(folder):
    script = (
        "import sys, mapfasp.formats.plans.registry;"
        "from mapfasp.formats.instances.loading import load_instance;"
        "load_instance(sys.argv[1]); print({'yaml', 'clingo', 'jsonschema'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, saved(folder, "bay.scen", SCENARIO)]
    assert subprocess.check_output(command, text=True) == "set()\n"


def test_a_benchmark_scenario(movingai):
    instance = load_instance(movingai / "empty-8-8-random-1.scen", agents=2)
    ends = [instance.graph.labels([agent.start, agent.goal]) for agent in instance.agents]
    assert ends == [[(1, 4), (4, 7)], [(1, 0), (3, 2)]]
