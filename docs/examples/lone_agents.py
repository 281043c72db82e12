"""What an agent that meets nobody costs, beside one shortest-path search on the same map."""

import time
from statistics import median

import mapfasp
from mapfasp.search.distances import breadth_first

SIDE = 400
RUNS = 5


def lanes(count: int) -> mapfasp.Instance:
    """Each agent crosses an open map on a row of its own."""
    agents = [{"start": [0, 2 * row], "goal": [SIDE - 1, 2 * row]} for row in range(count)]
    return mapfasp.build_instance({"map": {"dimensions": [SIDE, SIDE]}, "agents": agents})


def solving_seconds(instance: mapfasp.Instance) -> float:
    return median(mapfasp.solve(instance).stats["seconds"] for _ in range(RUNS))


def searching_seconds(instance: mapfasp.Instance) -> float:
    started = time.perf_counter()
    breadth_first(instance.graph, [agent.goal for agent in instance.agents])
    return time.perf_counter() - started


few, many = lanes(20), lanes(200)
few_seconds, many_seconds = solving_seconds(few), solving_seconds(many)
search = median(searching_seconds(many) for _ in range(RUNS)) / 200
print(f"20 agents: {few_seconds:.2f} s, 200 agents: {many_seconds:.2f} s")
print(f"each further agent: {(many_seconds - few_seconds) / 180 * 1000:.1f} ms")
print(f"one search: {search * 1000:.1f} ms")
