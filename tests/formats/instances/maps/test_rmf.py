import re
from pathlib import Path

import pytest

from mapfasp import InputWarning, draw, load_instance, solve, validate
from mapfasp.compare.config.model import RuleSet
from mapfasp.compare.jobs import with_rules
from mapfasp.formats.instances.writing import INSTANCE_WRITERS
from mapfasp.problem.instance import Program
from tests.formats.instances.maps.samples import NAV_GRAPH, edges_of, on_roadmap
from tests.formats.samples import meaning, saved

pytestmark = pytest.mark.filterwarnings("error")

TWO_LEVELS = """\
levels:
  L1:
    vertices:
      - [0, 0, {name: dock, is_charger: true, is_holding_point: false}]
      - [2, 0, {name: '', is_passthrough_point: true}]
      - [4, 0, {name: '', lift: Lift 1}]
    lanes: [[0, 1, {door_name: main, speed_limit: 0}], [1, 2, {speed_limit: 0.3}]]
  L2:
    vertices: [[4, 0, {name: '', lift: Lift 1}], [0, 0, {name: ward, is_holding_point: true}]]
    lanes: [[0, 1, {}]]
"""
TO_THE_WARD = "agents: [{start: dock, goal: ward}]\n"

# Two lanes that never meet, from 0 through 1 to 2 and from 3 through 4 to 5.
SIDE_BY_SIDE = """\
levels:
  L1:
    vertices: [[0, 0, {}], [2, 0, {VERTEX}], [4, 0, {}], [0, 1, {}], [2, 1, {OTHER}], [4, 1, {}]]
    lanes: [[0, 1, {LANE}], [1, 2, {}], [3, 4, {BESIDE}], [4, 5, {}]]
"""
ALONG_BOTH = "agents: [{start: 0, goal: 2}, {start: 3, goal: 5}]"


def two_levels(folder, rest=TO_THE_WARD):
    with pytest.warns(InputWarning) as caught:
        instance = on_roadmap(folder, "nav.yaml", TWO_LEVELS, 1, rest)
    [warning] = caught
    assert re.findall(r"(?:: |\), )(passthrough|lanes \w+ \w+|lifts)", str(warning.message)) == [
        "passthrough",
        "lanes through doors",
        "lanes with a",
        "lifts",
    ]
    return instance


def test_levels_are_joined_by_one_step_of_their_lift_and_drawn_apart(tmp_path):
    instance = two_levels(tmp_path)
    assert {("L1:2", "L2:0"), ("L2:0", "L1:2")} <= edges_of(instance)
    assert solve(instance).cost == 2 + 2 + 1 + 4
    xs = instance.graph.coordinates[:5, 0]
    assert max(xs[:3]) < min(xs[3:])


def test_the_facts_are_exported_and_drawn_but_make_no_rule(tmp_path):
    instance = two_levels(tmp_path)
    assert not instance.programs
    lines = INSTANCE_WRITERS["facts"](instance).splitlines()
    assert [line for line in lines if line.startswith(("is_", "in_", "lane_", "#"))] == [
        "is_charger(dock).",
        'is_passthrough_point("L1:1").',
        'in_lift("L1:2","Lift 1").',
        'in_lift("L2:0","Lift 1").',
        'lane_door(dock,"L1:1",main).',
        "is_holding_point(ward).",
    ]
    picture = draw(instance).svg()
    assert all(label in picture for label in ("charger", "door main", "lift Lift 1", "level L2"))


def test_rules_read_the_facts_wherever_they_are_added(tmp_path):
    text = ":- is_charger(V), move(_,V,_,1)."
    from_file = two_levels(tmp_path, f"{TO_THE_WARD}rules: [{{text: '{text}'}}]")
    from_config = with_rules(two_levels(tmp_path), RuleSet("", (Program("r", text, "r"),)))
    exported = saved(tmp_path, "exported.yaml", INSTANCE_WRITERS["yaml"](two_levels(tmp_path)))
    from_flag = load_instance(exported, rules=[saved(tmp_path, "r.lp", text)])
    assert [solve(each).cost for each in (from_file, from_config, from_flag)] == [10] * 3


def test_the_rules_in_the_manual_read_the_facts(tmp_path):
    page = (Path(__file__).parents[4] / "docs" / "maps.md").read_text(encoding="utf-8")
    rules = re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1].replace("A,40", "A,8")
    assert solve(two_levels(tmp_path, TO_THE_WARD + rules)).status == "infeasible"


@pytest.mark.parametrize(
    ("members", "step", "delay"),
    [
        ({"VERTEX": "g", "OTHER": "h"}, None, 0),
        ({"VERTEX": "g", "OTHER": "g"}, None, 1),
        ({"LANE": "g", "BESIDE": "g"}, None, 1),
        ({"LANE": "g", "OTHER": "g"}, None, 1),
        ({"LANE": "g", "BESIDE": "g"}, 0.5, 4),
        ({"LANE": "g", "VERTEX": "g", "BESIDE": "h"}, 0.5, 0),
    ],
)
def test_one_agent_at_a_time_holds_a_mutex_group(tmp_path, members, step, delay):
    def with_groups(groups):
        fill = lambda found: f"mutex: '{groups.get(found[0], '')}'"  # noqa: E731
        text = re.sub("[A-Z]{4,}", fill, SIDE_BY_SIDE)
        return on_roadmap(tmp_path, "nav.yaml", text, step, ALONG_BOTH)

    unhindered, instance = solve(with_groups({})), with_groups(members)
    assert solve(instance).cost == unhindered.cost + delay
    assert validate(instance, unhindered.paths).legal == (delay == 0)
    exported = load_instance(saved(tmp_path, "exported.yaml", INSTANCE_WRITERS["yaml"](instance)))
    assert meaning(exported) == meaning(instance)


def test_an_index_gives_way_to_a_vertex_of_that_name(tmp_path):
    instance = on_roadmap(tmp_path, "nav.yaml", NAV_GRAPH.replace("lab", "'2'"))
    assert instance.graph.names == ("hall", 2, "L1:2")
