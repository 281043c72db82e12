"""How a diagnosis has parts of an instance solved, without importing a backend."""

from collections.abc import Callable
from typing import Literal, TypeAlias

from mapfasp.problem.instance import Instance

# Solves an instance until it has a legal "plan", or its bound is "rising" by more than a delay.
Attempt: TypeAlias = Callable[[Instance, int], Literal["plan", "rising", "neither"]]
