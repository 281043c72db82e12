"""A solver for `--program`: Dijkstra's search over joint states, for the sum of costs."""

import heapq
import itertools
import json
import sys


def steps(problem, places, done):
    """The next states. An agent on its goal may be declared done, and then never moves again."""
    choices = []
    for agent, place, is_done in zip(problem["agents"], places, done, strict=True):
        onward = [place] + [v for u, v in problem["edges"] if u == place]
        going_on = [] if is_done else [(vertex, False) for vertex in onward]
        choices.append(going_on + [(place, True)] * (place == agent["goal"]))
    for choice in itertools.product(*choices):
        after, now_done = zip(*choice, strict=True)
        moves = {(u, v) for u, v in zip(places, after, strict=True) if u != v}
        crowded = any(after.count(v) > problem["capacities"][v] for v in after)
        if not crowded and not any((v, u) in moves for u, v in moves):
            yield after, now_done


def search(problem):
    starts = tuple(agent["start"] for agent in problem["agents"])
    queue = [(0, (False,) * len(starts), starts, [starts])]
    seen = set()
    while queue:
        cost, done, places, history = heapq.heappop(queue)
        if all(done):
            return {"status": "optimal", "cost": cost, "paths": list(zip(*history, strict=True))}
        if (places, done) not in seen:
            seen.add((places, done))
            for after, now_done in steps(problem, places, done):
                entry = (cost + now_done.count(False), now_done, after, [*history, after])
                heapq.heappush(queue, entry)
    return {"status": "infeasible", "reason": "no joint state has every agent on its goal"}


if __name__ == "__main__":
    print(json.dumps(search(json.load(sys.stdin))))
