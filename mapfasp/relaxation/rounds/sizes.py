"""The figures that a backend reports when it builds a new model for every round."""

from __future__ import annotations

from mapfasp.problem.protocol import Progress


class ModelSizes:
    """Reports the number of models, and the size of the one with the most constraints."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._rounds = 0
        self._largest = (0, 0)
        progress.stats(variables=0, clauses=0, rounds=0)

    def add(self, variables: int, clauses: int) -> None:
        self._rounds += 1
        clauses, variables = self._largest = max(self._largest, (clauses, variables))
        self._progress.stats(variables=variables, clauses=clauses, rounds=self._rounds)
