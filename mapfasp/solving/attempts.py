"""Solves of a part of an instance, which run in a child that is already under limits."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, Literal

from mapfasp.backends.registry import create_backend
from mapfasp.errors import BackendError, InputError
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import labelled
from mapfasp.problem.protocol import Optimum
from mapfasp.validation.validator import validate_plan


class _TooLate(Exception):
    pass


class _Ceiling:
    def __init__(self, delay: int) -> None:
        self._delay = delay
        self._first: int | None = None

    def bound(self, lower_bound: int) -> None:
        if self._first is None:
            self._first = lower_bound
        if lower_bound > self._first + self._delay:
            raise _TooLate

    def stats(self, **figures: Any) -> None:
        pass


def attempt(instance: Instance, delay: int) -> Literal["plan", "rising", "neither"]:
    """Whether there is a legal plan, or the bound rises by more than `delay` before one."""
    # clingo takes the few constructs that have no translation.
    for backend in ("sat", "clingo"):
        with suppress(BackendError, InputError):
            try:
                answer = create_backend(backend, {}).solve(instance, _Ceiling(delay), 0)
            except _TooLate:
                return "rising"
            if not isinstance(answer, Optimum):
                return "neither"
            if validate_plan(instance, labelled(instance, answer.routes)).legal:
                return "plan"
    return "neither"
