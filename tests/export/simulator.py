"""Runs an action dependency graph from its JSON. It shares nothing with the code that builds one.

A robot's progress is 2n once it has finished n actions, and 2n + 1 while it makes the next. Under
way it takes a place on both ends of its edge, but in a rotation it hands its place to the one
behind as they start. The robots of a rotation start together and finish each in its own time.
"""

from collections import Counter


class Fleet:
    def __init__(self, instance, actions):
        self.instance = instance
        self.starts = [instance.graph.label(agent.start) for agent in instance.agents]
        actions = [a | {end: _label(a[end]) for end in ("from", "to")} for a in actions]
        self.own = [
            sorted((a for a in actions if a["agent"] == agent.name), key=lambda a: a["time"])
            for agent in instance.agents
        ]
        self.at = {a["id"]: (r, 2 * n) for r, own in enumerate(self.own) for n, a in enumerate(own)}
        self.beginning = (0,) * len(self.own)
        self.end = tuple(2 * len(own) for own in self.own)

    def has_finished(self, state, action):
        robot, before = self.at[action]
        return state[robot] >= before + 2

    def advanced(self, state, robot):
        """The state once the robot has started or finished an action, or None if it may not."""
        if state[robot] == self.end[robot]:
            return None
        movers = [robot]
        if state[robot] % 2 == 0:
            action = self.own[robot][state[robot] // 2]
            group = [self.at[each] for each in (action["id"], *action["together"])]
            awaited = [each for r, before in group for each in self.own[r][before // 2]["after"]]
            if not all(self.has_finished(state, each) for each in awaited):
                return None
            assert all(state[r] == before for r, before in group)
            movers = [r for r, _ in group]
        return tuple(progress + (r in movers) for r, progress in enumerate(state))

    def vertex(self, state, robot):
        """Where the robot last arrived."""
        done = state[robot] // 2
        return self.own[robot][done - 1]["to"] if done else self.starts[robot]

    def fault(self, state):
        load, crossed = Counter(), set()
        for robot, progress in enumerate(state):
            if progress % 2:
                action = self.own[robot][progress // 2]
                assert action["from"] == self.vertex(state, robot)
                crossed.add((action["from"], action["to"]))
                load.update([action["to"]] + [action["from"]] * (not action["together"]))
            elif self.instance.at_goal == "stay" or progress < self.end[robot]:
                load[self.vertex(state, robot)] += 1
        if any(n > self.instance.capacity[self.instance.graph.find(v)] for v, n in load.items()):
            return "overfull"
        if not self.instance.swaps and any((v, u) in crossed for u, v in crossed):
            return "swap"
        return None

    def fault_in_a_random_run(self, random):
        """Some robots are a thousand times as slow as others, and that changes now and then."""
        state, speeds = self.beginning, None
        while state != self.end:
            if speeds is None or random.random() < 0.05:
                speeds = [1000 ** random.random() for _ in state]
            robots = sorted(range(len(state)), key=lambda r: random.expovariate(speeds[r]))
            state = next(filter(None, (self.advanced(state, robot) for robot in robots)), None)
            if fault := "deadlock" if state is None else self.fault(state):
                return fault
        return None

    def fault_in_any_run(self, stuck=None):
        """Tries every order of events. The action `stuck` never finishes, which is no deadlock."""
        seen, open_ = {self.beginning}, [self.beginning]
        while open_:
            state = open_.pop()
            following = set(filter(None, (self.advanced(state, r) for r in range(len(state)))))
            if fault := self.fault(state) or (not following and state != self.end and "deadlock"):
                return fault
            new = sorted(following - seen)
            seen.update(new)
            open_ += [s for s in new if stuck is None or not self.has_finished(s, stuck)]
        return None

    def delayed_plan(self, random):
        """A run in whole steps, as a plan. In each step some of the robots that may move do."""
        states = [self.beginning]
        while (state := states[-1]) != self.end:
            started = (self.advanced(state, r) for r in range(len(state)) if random.random() < 0.5)
            furthest = map(max, zip(state, *filter(None, started), strict=True))
            states.append(tuple(progress + progress % 2 for progress in furthest))
        return {
            agent.name: [self.vertex(state, robot) for state in states]
            for robot, agent in enumerate(self.instance.agents)
        }


def _label(vertex):
    return tuple(vertex) if isinstance(vertex, list) else vertex
