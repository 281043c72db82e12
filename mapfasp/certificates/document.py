"""Reads the JSON of a certificate into the ids of an instance. docs/certificates.md has the format.

What is malformed raises `InputError`. An agent or a vertex that the instance lacks raises `Wrong`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeVar

from mapfasp.certificates.refusals import Wrong
from mapfasp.errors import InputError
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Vertex, describe

FORMAT = 1

# A time plus a price plus a distance fits in 32 bits.
LARGEST = 10**8
ALL_TIMES = range(LARGEST + 1)

_LARGEST_BOUND = 2**62
_LONGEST_LIST = 5_000_000

_Item = TypeVar("_Item")


class Literal(NamedTuple):
    """The term of this `kind` (agent, goal or core) and `number` is greater than `level`."""

    kind: str
    number: int
    level: int


@dataclass(frozen=True)
class Lemma:
    """In every legal plan, some agent arrives after its one of the `deadlines`.

    A lemma without deadlines says that no plan costs less than `bound`. The other fields are the
    evidence that its `kind` needs.
    """

    kind: str
    deadlines: dict[int, int] = field(default_factory=dict)
    bound: int = 0
    times: range = ALL_TIMES
    owner: int = 0
    passer: int = 0
    tolls: dict[tuple[int, int], int] = field(default_factory=dict)
    prices: dict[int, int] = field(default_factory=dict)


class Encounter(NamedTuple):
    """Two agents have mutexes at these times, each in its one of the `layers`."""

    layers: dict[int, int]
    times: range


class Hints(NamedTuple):
    """The times at which each agent gets nodes, and where to work out mutexes. Never trusted."""

    windows: list[range]
    encounters: list[Encounter]


class Certificate:
    def __init__(self, instance: Instance, document: object) -> None:
        self._graph = instance.graph
        self._agents = {agent.name: index for index, agent in enumerate(instance.agents)}
        top = _object(document, "a certificate")
        if _number(top.get("format"), "format", least=1) > FORMAT:
            newest = f"this mapfasp reads up to {FORMAT}: upgrade mapfasp"
            raise InputError(f"this is format {top['format']}, and {newest}")
        self.lower_bound = _number(top.get("lower_bound"), "lower_bound", most=_LARGEST_BOUND)
        if top.get("objective") not in ("sum-of-costs", "makespan"):
            hint = "" if "status" not in top else "; this is a result, and not a certificate"
            raise InputError(f"objective should be 'sum-of-costs' or 'makespan'{hint}")
        self.paths = None
        if top.get("paths") is not None:
            given = _object(top["paths"], "paths").items()
            self.paths = {name: _list(path, f"paths.{name}", _label) for name, path in given}
        if top["objective"] != instance.objective:
            raise Wrong(f"its objective is {top['objective']}, not {instance.objective}")
        self.prices = self._prices(top.get("prices", []), "prices")
        self.lemmas = _list(top.get("lemmas", []), "lemmas", self._lemma)
        self.cores = _list(top.get("cores", []), "cores", partial(_list, read=self._literal))
        windows = [range(0) if "windows" in top else ALL_TIMES] * len(instance.agents)
        for name, times in _object(top.get("windows", {}), "windows").items():
            windows[self._agent(name, "windows")] = _times(times, f"windows.{name}")
        self.hints = Hints(windows, _list(top.get("encounters", []), "encounters", self._encounter))

    def _encounter(self, value: object, place: str) -> Encounter:
        layers, times = _row(value, place, "layers", "times")
        return Encounter(self._by_agent(layers, f"{place}[0]"), _times(times, f"{place}[1]"))

    def _lemma(self, value: object, place: str) -> Lemma:
        fields = _object(value, place)

        def read(key: str, reader: Callable[[object, str], _Item]) -> _Item:
            return reader(fields.get(key), f"{place}.{key}")

        match kind := fields.get("kind"):
            case "dilemma":
                return Lemma(kind, read("deadlines", self._by_agent), times=read("times", _times))
            case "target":
                owner, passer = read("owner", self._agent), read("passer", self._agent)
                return Lemma(kind, read("deadlines", self._by_agent), owner=owner, passer=passer)
            case "cut":
                nodes = read("nodes", partial(_list, read=self._node))
                tolls = dict.fromkeys(nodes, 1)
                return Lemma(kind, read("deadlines", self._by_agent), tolls=tolls)
            case "tolls":
                bound = read("bound", partial(_number, most=_LARGEST_BOUND))
                tolls = dict(read("tolls", partial(_list, read=self._toll)))
                return Lemma(kind, bound=bound, tolls=tolls, prices=read("prices", self._prices))
        raise InputError(f"{place}.kind is none of dilemma, target, cut and tolls")

    def _literal(self, value: object, place: str) -> Literal:
        kind, subject, level = _row(value, place, "kind", "subject", "level")
        readers = {"agent": self._agent, "goal": self._vertex, "core": _number}
        if not isinstance(kind, str) or kind not in readers:
            raise InputError(f"{place} should begin with 'agent', 'goal' or 'core'")
        reader: Any = readers[kind]
        return Literal(kind, reader(subject, f"{place}[1]"), _number(level, f"{place}[2]"))

    def _by_agent(self, value: object, place: str) -> dict[int, int]:
        if not (given := _object(value, place).items()):
            raise InputError(f"{place} should name an agent")
        return {self._agent(name, place): _number(time, f"{place}.{name}") for name, time in given}

    def _prices(self, value: object, place: str) -> dict[int, int]:
        rows = _list(value, place, lambda *x: _row(*x, "vertex", "price"))
        return {self._vertex(v, place): _number(price, f"a price in {place}") for v, price in rows}

    def _node(self, value: object, place: str) -> tuple[int, int]:
        vertex, time = _row(value, place, "vertex", "time")
        return self._vertex(vertex, f"{place}[0]"), _number(time, f"{place}[1]")

    def _toll(self, value: object, place: str) -> tuple[tuple[int, int], int]:
        *node, toll = _row(value, place, "vertex", "time", "toll")
        return self._node(node, place), _number(toll, f"{place}[2]")

    def _agent(self, name: object, place: str) -> int:
        if not isinstance(name, str):
            raise InputError(f"{place} should be the name of an agent")
        if name not in self._agents:
            raise Wrong(f"{place} names agent {name[:60]}, which the instance does not have")
        return self._agents[name]

    def _vertex(self, value: object, place: str) -> int:
        if (vertex := self._graph.find(label := _label(value, place))) is None:
            raise Wrong(f"{place} names {describe(label)[:60]}, which is not a free vertex")
        return vertex


def _object(value: object, place: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise InputError(f"{place} should be a JSON object")
    return value


def _list(value: object, place: str, read: Callable[[object, str], _Item]) -> list[_Item]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{place} should be a list")
    if len(value) > _LONGEST_LIST:
        raise InputError(f"{place} has {len(value):,} entries, and the limit is {_LONGEST_LIST:,}")
    return [read(item, f"{place}[{index}]") for index, item in enumerate(value)]


def _row(value: object, place: str, *columns: str) -> list[object]:
    if not isinstance(value, list | tuple) or len(value) != len(columns):
        raise InputError(f"{place} should be [{', '.join(columns)}]")
    return list(value)


def _number(value: object, place: str, least: int = 0, most: int = LARGEST) -> int:
    if type(value) is not int or not least <= value <= most:
        raise InputError(f"{place} should be a whole number from {least} to {most:,}")
    return value


def _times(value: object, place: str) -> range:
    first, last = (_number(x, f"a time in {place}") for x in _row(value, place, "first", "last"))
    return range(first, last + 1)


def _label(value: Any, place: str) -> Vertex:
    if type(value) in (list, tuple) and len(value) == 2 and type(value[0]) is type(value[1]) is int:
        return value[0], value[1]
    if isinstance(value, int | str) and not isinstance(value, bool):
        return value
    raise InputError(f"{place} should be a vertex")
