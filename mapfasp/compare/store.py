"""The results of a folder: one JSON object a line, each on disk as soon as it arrives."""

from __future__ import annotations

import fcntl
import json
import os
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any, Self

from mapfasp.compare.jobs import Job, settings_of
from mapfasp.compare.machine_faults import HOW_TO_RESUME, fault_behind
from mapfasp.compare.outcome import Outcome
from mapfasp.errors import InputError
from mapfasp.system.files import reason_of, warn, write_whole
from mapfasp.system.input_limits import check_version

STORE_FORMAT = 1
STORE_NAME = "results.jsonl"
RESULTS_NAME = "results.csv"
PAGE_NAME = "report.html"
CERTIFICATES_NAME = "certificates"

_FIELDS = frozenset(field.name for field in fields(Outcome))


class Store:
    """Appends to a folder's results, and keeps every other run out until it is closed."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / STORE_NAME
        self.outcomes: dict[str, Outcome] = {}

    def __enter__(self) -> Self:
        folder = self._path.parent
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._file = self._path.open("a+b", buffering=0)
        except OSError as error:
            raise InputError(f"cannot keep results here: {error.strerror}", str(folder)) from error
        try:
            self._lock()
            self._file.seek(0)
            content = self._file.readall()
            self.outcomes, whole = _parse(content, self._path)
            self._file.truncate(whole)
            if whole and content[whole - 1 : whole] != b"\n":
                self._file.write(b"\n")
        except BaseException:
            self._file.close()
            raise
        return self

    def __exit__(self, *_error: object) -> None:
        self._file.close()

    def add(self, job: Job, outcome: Outcome) -> Outcome:
        """Store the outcome, and return it as it will be read back."""
        if outcome.certificate is not None:
            file = self._keep_certificate(job, outcome.certificate)
            outcome = replace(
                outcome, certificate=None, stats=outcome.stats | {"certificate": file}
            )
        record = {
            "format": STORE_FORMAT,
            "key": job.key,
            **job.labels(),
            "settings": settings_of(job.solver),
            "limits": asdict(job.limits),
            **asdict(outcome),
        }
        del record["certificate"]
        line = json.dumps(record).encode() + b"\n"
        try:
            while line:
                line = line[self._file.write(line) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            cause = f"cannot add a result: {reason_of(error)}. {HOW_TO_RESUME}"
            raise InputError(cause, str(self._path)) from error
        self.outcomes[job.key] = outcome
        return outcome

    def _keep_certificate(self, job: Job, text: str) -> str:
        """Write the file, and return its name within the folder."""
        name = f"{CERTIFICATES_NAME}/{job.key}.json"
        path = self._path.parent / name
        try:
            path.parent.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be written: {reason_of(error)}", str(path.parent)) from error
        write_whole(path, text)
        return name

    def _lock(self) -> None:
        # The system releases a lock when its owner dies, so kill -9 leaves none behind.
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            cause = "another run is using this folder; wait for it, or choose another --out"
            raise InputError(cause, str(self._path.parent)) from None
        except OSError as error:
            cause = f"this file system cannot lock files ({error.strerror}); choose another --out"
            raise InputError(cause, str(self._path.parent)) from error


def stored_outcomes(folder: Path) -> dict[str, Outcome]:
    """What a folder holds, without touching it or waiting for a run that is using it."""
    path = folder / STORE_NAME
    try:
        return _parse(path.read_bytes(), path)[0]
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from error


def _parse(content: bytes, path: Path) -> tuple[dict[str, Outcome], int]:
    """The last outcome of each key, and the file's length without a half-written last line."""
    outcomes: dict[str, Outcome] = {}
    lines = content.split(b"\n")
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
        except ValueError:
            if number == len(lines) and _may_be_torn(line):
                return outcomes, len(content) - len(line)
            if not outcomes and not _may_be_torn(line):
                raise InputError("this is not a file of results", str(path), number) from None
            warn("this line is damaged, so its job counts as not run", str(path), number)
            continue
        # Earlier releases stored a full disk as the solver's error.
        if not fault_behind(outcome := _outcome(record, path, number)):
            outcomes[record["key"]] = outcome
    return outcomes, len(content)


def _may_be_torn(line: bytes) -> bool:
    opening = b'{"format": '
    return opening.startswith(line[: len(opening)].rstrip(b"\0"))


def _outcome(record: Any, path: Path, line: int) -> Outcome:
    version = record.get("format") if isinstance(record, dict) else None
    if isinstance(version, int):
        check_version(version, STORE_FORMAT, str(path), line)
    if not isinstance(version, int) or not {"key", "status"} <= record.keys():
        raise InputError("this is not a result of 'mapfasp compare'", str(path), line)
    return Outcome(**{name: record[name] for name in _FIELDS & record.keys()})
