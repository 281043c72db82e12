"""An external program as a backend: JSON in, JSON out. See docs/checking-encodings.md."""

from __future__ import annotations

import json
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, Any, TypeGuard

from mapfasp.backends.features import FEATURES, decline, features_of
from mapfasp.backends.options import refuse_unknown
from mapfasp.errors import BackendError, InputError, did_you_mean
from mapfasp.problem.instance import Agent, Instance
from mapfasp.problem.plan import Route
from mapfasp.problem.protocol import Infeasible, Optimum, Progress
from mapfasp.system.inputs import note_input

REQUEST_FORMAT = 1

_QUOTED_BYTES = 500


class ProgramBackend:
    """Options: `command`, split as a shell would split it, and `supports`, a list of features."""

    def __init__(self, options: Mapping[str, str]) -> None:
        refuse_unknown("program", options, ("command", "supports"))
        try:
            self._command = shlex.split(options.get("command", ""))
        except ValueError as error:
            raise InputError(f"the program's command cannot be split: {error}") from error
        if not self._command:
            raise InputError("backend 'program' needs a command: give --program COMMAND")
        if (executable := shutil.which(self._command[0])) is None:
            raise InputError(f"the program '{self._command[0]}' is missing or not executable")
        for word in (executable, *self._command[1:]):
            note_input(word)  # such as its script
        self._supports = options.get("supports", "").replace(",", " ").split()
        for feature in self._supports:
            if feature not in FEATURES:
                hint = did_you_mean(feature, FEATURES) or f"; there are {', '.join(FEATURES)}"
                raise InputError(f"option 'supports' has no feature '{feature}'{hint}")

    def solve(self, instance: Instance, progress: Progress, seed: int) -> Optimum | Infeasible:
        if missing := [f for f in features_of(instance) if f not in self._supports]:
            decline(progress, f"the program's option 'supports' does not list {', '.join(missing)}")
        answer = self._ask(_request(instance, seed), progress)
        reason = str(answer.get("reason") or "the program gave no reason")
        match answer["status"]:
            case "optimal":
                return Optimum(_routes(instance, answer.get("paths")), _whole(answer, "cost"))
            case "infeasible":
                return Infeasible(reason)
            case "unsupported":
                decline(progress, reason)
        raise BackendError(
            f"the program's status is {answer['status']!r}, not optimal, infeasible or unsupported"
        )

    def _ask(self, request: dict[str, Any], progress: Progress) -> dict[str, Any]:
        answer = None
        # Files, not pipes, so that no order of reading and writing can block the program.
        with tempfile.TemporaryFile() as question, tempfile.TemporaryFile() as errors:
            question.write(json.dumps(request).encode() + b"\n")
            question.seek(0)
            try:
                process = subprocess.Popen(
                    self._command, stdin=question, stdout=subprocess.PIPE, stderr=errors
                )
            except OSError as error:
                raise BackendError(f"the program cannot be started: {error}") from error
            assert process.stdout is not None
            try:
                for message in _messages(process.stdout):
                    _report(message, progress)
                    answer = message if "status" in message else answer
            except BackendError:
                process.kill()
                raise
            finally:
                process.stdout.close()
                code = process.wait()
            if code != 0:
                raise BackendError(f"the program ended with exit code {code}{_last_words(errors)}")
            if answer is None:
                raise BackendError(f"the program printed no 'status'{_last_words(errors)}")
        return answer


def _request(instance: Instance, seed: int) -> dict[str, Any]:
    graph = instance.graph
    return {
        "format": REQUEST_FORMAT,
        "vertices": graph.labels(range(graph.size)),
        "edges": list(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True)),
        "capacities": instance.capacity.tolist(),
        "agents": [_agent(agent, instance.has_goal_sets) for agent in instance.agents],
        "objective": instance.objective,
        "swaps": instance.swaps,
        "at_goal": instance.at_goal,
        "rules": _rule_texts(instance),
        "seed": seed,
    }


def _agent(agent: Agent, as_set: bool) -> dict[str, Any]:
    end = {"goals": list(agent.goals)} if as_set else {"goal": agent.goal}
    return {"name": agent.name, "start": agent.start, **end}


def _messages(lines: Iterable[bytes]) -> Iterator[dict[str, Any]]:
    """The JSON objects that begin at the start of a line. Other lines are the program's log."""
    pending: list[bytes] = []
    for line in lines:
        if not pending and not line.startswith(b"{"):
            continue
        pending.append(line)
        if line.rstrip().endswith(b"}"):
            try:
                message = json.loads(b"".join(pending))
            except (ValueError, RecursionError):
                continue
            pending = []
            yield message
    if pending:
        text = b"".join(pending)[:_QUOTED_BYTES].decode(errors="replace").strip()
        raise BackendError(f"the program printed something that is not JSON: {text}")


def _report(message: dict[str, Any], progress: Progress) -> None:
    if message.get("lower_bound") is not None:
        progress.bound(_whole(message, "lower_bound"))
    for key in ("variables", "clauses"):
        if message.get(key) is not None:
            progress.stats(**{key: _whole(message, key)})


def _routes(instance: Instance, paths: object) -> list[Route]:
    if not isinstance(paths, list) or len(paths) != len(instance.agents):
        raise BackendError(f"the program's 'paths' is not a list of {len(instance.agents)} paths")
    size = instance.graph.size
    for agent, path in zip(instance.agents, paths, strict=True):
        if not (isinstance(path, list) and path and all(_is_whole(v) and v < size for v in path)):
            raise BackendError(
                f"the program's path for {agent.name} is not a list of vertex numbers "
                f"from 0 to {size - 1}"
            )
    return paths


def _whole(message: dict[str, Any], key: str) -> int:
    value = message.get(key)
    if not _is_whole(value):
        raise BackendError(f"the program's '{key}' is {json.dumps(value)}, not a whole number")
    return value


def _is_whole(value: object) -> TypeGuard[int]:
    return type(value) is int and value >= 0


def _last_words(errors: IO[bytes]) -> str:
    errors.seek(max(0, errors.seek(0, 2) - _QUOTED_BYTES))
    text = errors.read().decode(errors="replace").strip()
    return f": {text}" if text else ""


def _rule_texts(instance: Instance) -> list[str]:
    if not instance.programs:
        return []
    from mapfasp.rules.language.syntax import rule_set

    helpers = [str(helper.tree) for helper in rule_set(instance).helpers]
    return [program.text for program in instance.programs] + helpers
