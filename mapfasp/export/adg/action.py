"""One move of one agent, and what must have finished before it starts."""

from __future__ import annotations

from dataclasses import dataclass, field

from mapfasp.problem.graph import IntArray


@dataclass(eq=False, slots=True)
class Action:
    """`agent` goes from `source` to `target`, where the plan has it arrive at `time`.

    While the action runs, the agent takes a place on both vertices. Each action under `after` has
    a smaller `id`. `finished` is a vector clock: for each other agent, the `time` of its latest
    action that is certain to have finished when this one starts, or 0.
    """

    agent: int
    source: int
    target: int
    time: int
    finished: IntArray
    id: int = -1
    after: list[Action] = field(default_factory=list)
    together: list[Action] = field(default_factory=list)

    def follows(self, other: Action) -> bool:
        """Whether `other` finishes before this starts, by any chain of dependencies."""
        if other.agent == self.agent:
            return other.time < self.time
        return bool(other.time <= self.finished.item(other.agent))
