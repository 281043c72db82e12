"""Verifying a certificate under hard limits."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from typing import Any, TypeAlias

from mapfasp.certificates.checker import Checker
from mapfasp.errors import BackendError, InputError
from mapfasp.problem.instance import Instance
from mapfasp.problem.result import Result
from mapfasp.problem.verification import Verification
from mapfasp.system.collector import collect_seldom
from mapfasp.system.files import check_output, input_name, read_text, write_whole
from mapfasp.system.memory import tree_mb
from mapfasp.system.process import POLL_SECONDS, Limit, Send, Worker, wait_for

GivenCertificate: TypeAlias = Mapping[str, Any] | Result | str | os.PathLike[str]


def verify(
    instance: Instance,
    certificate: GivenCertificate,
    *,
    time_limit: float = 60.0,
    memory_limit: float | None = None,
    drat: str | os.PathLike[str] | None = None,
) -> Verification:
    """Check a certificate: a result that has one, its JSON object, or a file.

    At a limit (seconds, megabytes) the answer is `open`, with what was established by then. With
    `drat`, the formula of the cores goes to that name plus `.cnf`, and its refutation to that name
    plus `.drat`. Raises `InputError` on something that is not a certificate, and `BackendError`
    if the checker's process fails.
    """
    deadline = time.monotonic() + time_limit
    if not isinstance(instance, Instance):
        raise InputError("verify takes an Instance: see load_instance")
    if not (time_limit > 0 and (memory_limit is None or memory_limit > 0)):
        raise InputError("the time limit and the memory limit are above 0")
    if drat is not None and instance.programs:
        raise InputError("there is no DRAT proof under rules, where clingo checks the cores")
    file, document = _given(certificate)
    outputs = [] if drat is None else [os.fspath(drat) + suffix for suffix in (".cnf", ".drat")]
    for output in outputs:
        check_output(output)
    found = Verification(status="open")
    with closing(Worker(_check, (instance, file, document, bool(outputs)))) as worker:
        while True:
            wait_for([worker], POLL_SECONDS)
            for kind, content in worker.receive():
                if kind == "input_error":
                    raise content
                if kind == "failure":
                    raise BackendError(content)
                if kind == "progress":
                    found = content
                    continue
                return _delivered(*content, outputs=outputs)
            if time.monotonic() >= deadline:
                return _stopped(found, "time")
            if memory_limit is not None and tree_mb(worker.pid) > memory_limit:
                return _stopped(found, "memory")


def _given(certificate: GivenCertificate) -> tuple[str | None, object]:
    """A file's name and text, or else None and the JSON object."""
    if isinstance(certificate, str | os.PathLike):
        return input_name(certificate), read_text(input_name(certificate))
    if not isinstance(certificate, Result):
        return None, certificate
    if certificate.certificate is None:
        raise InputError("this result has no certificate: solve with certificate=True")
    return None, certificate.certificate


def _check(
    send: Send, instance: Instance, file: str | None, document: Any, keeps_proof: bool
) -> tuple[Verification, tuple[str, str] | None]:
    collect_seldom()
    checker = Checker(instance, lambda found: send("progress", found), keeps_proof)
    try:
        return checker.run(document if file is None else _parsed(document)), checker.drat
    except InputError as error:
        raise error if error.file else InputError(error.cause, file, error.line) from None


def _parsed(text: str) -> object:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON: {error.msg}", line=error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError("this JSON is nested too deeply, or has too long a number") from None


def _delivered(
    found: Verification, texts: tuple[str, str] | None, *, outputs: list[str]
) -> Verification:
    for output, text in zip(outputs, texts or (), strict=False):
        write_whole(output, text)
    return found


def _stopped(found: Verification, limit: Limit) -> Verification:
    return replace(found, limit=limit, reason=f"the {limit} limit was reached")
