"""An agent's `goal`, `goals` or `potentialGoals`, read and written."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from mapfasp.formats.instances.graph_yaml import find_vertex
from mapfasp.formats.yaml.tree import Node
from mapfasp.formats.yaml.writer import flow
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, GoalSet, Instance
from mapfasp.system.input_limits import MAX_ALIASED_VALUES

GOAL_KEYS = ("goal", "goals", "potentialGoals")

_VALUES_IN_A_CELL = 3


class GoalReader:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        # An alias is the very list that its anchor is, so a team's goals are read once.
        self._lists: dict[int, tuple[Node, GoalSet]] = {}

    def read(self, agent: Node, fields: Mapping[str, Node], name: str) -> Sequence[int]:
        keys = [key for key in fields if key in GOAL_KEYS]
        if not keys:
            raise agent.error(f"{agent.path} has no 'goal' and no 'goals'")
        if len(keys) > 1:
            raise fields[keys[1]].key_error(
                f"agent {name} has '{keys[0]}' and '{keys[1]}': keep one"
            )
        node, anywhere = fields[keys[0]], range(self._graph.size)
        if keys == ["goal"]:
            return [self._single(node, name)]
        if node.is_empty or (node.is_list and not len(node.value)):
            if keys == ["potentialGoals"]:
                return anywhere
            raise node.key_error(f"agent {name} has no goals: list some, or write 'goals: any'")
        if keys == ["goals"] and _is_any(node):
            return anywhere
        if not node.is_list:
            raise node.expected("a list of vertices" + ", or 'any'" * (keys == ["goals"]))
        if id(node.value) not in self._lists:
            self._lists[id(node.value)] = node, self._listed(node, name)
        return self._lists[id(node.value)][1]

    def _single(self, node: Node, name: str) -> int:
        if _is_any(node) and self._graph.find(node.text()) is None:
            raise node.error(f"to let agent {name} end anywhere, write 'goals: any', not 'goal'")
        if node.is_list and any(item.is_list for item in node.items()):
            raise node.error(f"to give agent {name} a list of cells, write 'goals', not 'goal'")
        return find_vertex(node, self._graph, f"the goal of agent {name}")

    def _listed(self, node: Node, name: str) -> GoalSet:
        if self._graph.free is not None and not any(item.is_list for item in node.items()):
            raise node.error(f"{node.path} must be a list of cells, as in [[4, 0], [3, 0]]")
        goals: set[int] = set()
        for item in node.items():
            goal = find_vertex(item, self._graph, f"a goal of agent {name}")
            if goal in goals:
                label = flow(self._graph.label(goal))
                raise item.error(f"the goal {label} of agent {name} is given twice")
            goals.add(goal)
        return GoalSet(goals)


def goal_entries(instance: Instance) -> Iterator[str]:
    """For each agent, `goal: ...` or `goals: ...` as YAML. Equal goal sets share an alias."""
    graph = instance.graph
    users = Counter(agent.goal_set for agent in instance.agents)
    anchors: dict[Sequence[int], str] = {}
    aliased = 0
    for agent in instance.agents:
        goals = agent.goal_set
        weight = 1 + _VALUES_IN_A_CELL * len(goals)
        if not goals:
            yield f"goal: {flow(graph.label(agent.goal))}"
        elif ends_anywhere(agent, graph):
            yield "goals: any"
        elif users[goals] > 1 and goals not in anchors:
            anchors[goals] = f"team{len(anchors)}"
            yield f"goals: &{anchors[goals]} {goal_list(agent, graph)}"
        elif goals in anchors and aliased + weight <= MAX_ALIASED_VALUES:
            aliased += weight
            yield f"goals: *{anchors[goals]}"
        else:
            yield f"goals: {goal_list(agent, graph)}"


def goal_list(agent: Agent, graph: Graph) -> str:
    return f"[{', '.join(map(flow, graph.labels(agent.goals)))}]"


def ends_anywhere(agent: Agent, graph: Graph) -> bool:
    return len(agent.goal_set) == graph.size


def _is_any(node: Node) -> bool:
    return isinstance(node.value, str) and node.value.strip().lower() == "any"
