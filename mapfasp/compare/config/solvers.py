"""The solvers of a config: our backends, and external solvers."""

from __future__ import annotations

import contextlib
import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from mapfasp.backends.registry import (
    create_backend,
    gives_certificates,
    is_python_class,
    usual_spelling,
)
from mapfasp.backends.user.python_class import split_target
from mapfasp.compare.config.axes import name_of, placed_at
from mapfasp.compare.config.model import ExternalSolver, OwnSolver, Solver
from mapfasp.compare.execution.external import (
    INSTANCE_FILES,
    PLACEHOLDER,
    PLACEHOLDERS,
    SUPPORTABLE,
)
from mapfasp.compare.execution.job import place_files
from mapfasp.errors import InputError, did_you_mean
from mapfasp.formats.words import checked_text
from mapfasp.formats.yaml.tree import Node
from mapfasp.system.files import read_text, warn
from mapfasp.system.input_limits import MAX_FILE_BYTES, check_size
from mapfasp.system.inputs import note_input

_PATTERNS = ("cost", "lower_bound", "gave_up", "infeasible")
_OFFSETS = ("cost_offset", "cost_offset_per_agent")
_SHARED_KEYS = ("name", "threads", "files")
OWN_KEYS = (*_SHARED_KEYS, "backend", "encoding", "options", "gap", "assist", "certificate")
EXTERNAL_KEYS = (
    *_SHARED_KEYS,
    "command",
    *_PATTERNS,
    *_OFFSETS,
    "exit_codes",
    "plan_file",
    "supports",
)

_MOST_THREADS = 1024


def read_solvers(
    node: Node, folder: Path, chosen: Collection[str], run_here: bool
) -> tuple[Solver, ...]:
    """The `chosen` solvers of a config, or all. With `run_here`, executables must exist."""
    entries: dict[str, tuple[Node, Solver]] = {}
    for entry in node.one_or_more():
        with placed_at(entry):
            solver = _solver(entry, folder)
        if solver.name in entries:
            raise entry.error(f"two solvers are called '{solver.name}': give each its own 'name'")
        entries[solver.name] = (entry, solver)
    if not entries:
        raise node.expected("a list of one or more solvers")
    for name in chosen:
        if name not in entries:
            hint = did_you_mean(name, entries) or f"; it has {', '.join(entries)}"
            raise InputError(f"the config has no solver '{name}'{hint}", node.file)
    solvers = []
    for name, (entry, solver) in entries.items():
        if name in chosen or not chosen:
            with placed_at(entry):
                solvers.append(_checked(solver, folder, run_here))
    return tuple(solvers)


def _solver(entry: Node, folder: Path) -> Solver:
    if not entry.is_mapping:
        return _own(entry, {"backend": entry}, folder)
    is_external = "command" in entry.fields(optional=(*OWN_KEYS, *EXTERNAL_KEYS))
    if is_external:
        fields = entry.fields(("name", "command", "cost"), EXTERNAL_KEYS)
        solver: Solver = _external(fields, folder)
    else:
        fields = entry.fields(optional=OWN_KEYS)
        solver = _own(entry, fields, folder)
    if node := fields.get("threads"):
        solver = replace(solver, threads=node.integer(1, _MOST_THREADS))
    if node := fields.get("files"):
        files = {_inner_path(item): _content(item, folder) for item in node.one_or_more()}
        solver = replace(solver, files={**solver.files, **files})
    return solver


def _own(entry: Node, fields: Mapping[str, Node], folder: Path) -> OwnSolver:
    if ("backend" in fields) == ("encoding" in fields):
        raise entry.error(f"{entry.path} needs exactly one of backend, encoding and command")
    given = fields["options"].entries() if "options" in fields else {}
    options = {key: value.text() for key, value in given.items()}
    backend = name = (
        usual_spelling(name_of(fields["backend"])) if "backend" in fields else "encoding"
    )
    settings: dict[str, Any] = {}
    if is_python_class(backend):
        source, class_name = split_target(backend)
        path = folder / (source if source.endswith(".py") else f"{source}.py")
        # A file beside the config travels with each job. Any other module must be installed.
        if source.endswith(".py") or path.is_file():
            backend = path.name + f":{class_name}" * bool(class_name)
            settings["files"] = {path.name: read_text(path).encode()}
        name = class_name or path.stem
    if backend == "encoding" and (node := fields.get("encoding") or given.get("file")):
        path = folder / name_of(node)
        name, options["file"] = path.stem, path.name
        settings["files"] = {path.name: read_text(path).encode()}
    if node := fields.get("assist"):
        settings["assist"] = "proofs" if node.text().lower() == "proofs" else node.boolean()
    if node := fields.get("gap"):
        settings["gap"] = node.number()
        if settings["gap"] < 0:
            raise node.expected("0 or more")
        if settings["gap"] >= 1:
            gap = settings["gap"]
            warn(
                f"gap {gap:g} means {gap:.0%}; for {gap:g}%, give {gap / 100:g}",
                node.file,
                node.line,
            )
        if settings["gap"] and settings.get("assist", True) is not True:
            raise node.error("a gap needs the search for incumbents: leave 'assist' on")
    if (node := fields.get("certificate")) and node.boolean():
        if not gives_certificates(backend, options):
            raise node.error("only the backend sat, with its shortcuts, gives certificates")
        settings["certificate"] = True
    name = name_of(fields["name"]) if "name" in fields else name
    return OwnSolver(name=name, backend=backend, options=options, **settings)


def _external(fields: Mapping[str, Node], folder: Path) -> ExternalSolver:
    settings: dict[str, Any] = {
        key: _pattern(fields[key], key) for key in _PATTERNS & fields.keys()
    }
    settings |= {key: fields[key].integer() for key in _OFFSETS & fields.keys()}
    if node := fields.get("exit_codes"):
        settings["exit_codes"] = tuple(item.integer(0, 255) for item in node.one_or_more())
    if node := fields.get("plan_file"):
        settings["plan_file"] = _inner_path(node)
    if node := fields.get("supports"):
        settings["supports"] = tuple(sorted(i.choice(SUPPORTABLE) for i in node.one_or_more()))
    node = fields["command"]
    if not node.is_list or not node.value:
        raise node.expected("a list: the executable, then each argument")
    command = tuple(map(_word, node.items()))
    # A job runs in a folder of its own, where `python solver.py` would not find its script.
    settings["files"] = {
        _inner_path(item): _content(item, folder)
        for item in list(node.items())[1:]
        if not os.path.isabs(item.text()) and os.path.isfile(folder / item.text())
    }
    solver = ExternalSolver(name=name_of(fields["name"]), command=command, **settings)
    if not any(map(solver.uses, INSTANCE_FILES)):
        forms = ", ".join(f"{{{name}}}" for name in INSTANCE_FILES)
        raise node.error(f"the command never gets the instance: use one of {forms}")
    return solver


def _word(node: Node) -> str:
    if node.is_mapping:
        raise node.error('a placeholder needs quotes in YAML, as in "{map}"')
    for name in PLACEHOLDER.findall(node.text()):
        if name not in PLACEHOLDERS:
            hint = did_you_mean(name, PLACEHOLDERS) or f"; there are {', '.join(PLACEHOLDERS)}"
            raise node.error(f"there is no placeholder {{{name}}}{hint}")
    return checked_text(node.text(), node.file, node.line)


def _pattern(node: Node, key: str) -> re.Pattern[str]:
    try:
        pattern = re.compile(name_of(node), re.MULTILINE)
    except (re.error, OverflowError) as error:
        raise node.error(f"{node.path} is not a regular expression: {error}") from None
    if key in ("cost", "lower_bound") and pattern.groups != 1:
        raise node.error(rf"{node.path} needs one group around the number, as in 'cost (\d+)'")
    return pattern


def _inner_path(node: Node) -> str:
    path = Path(name_of(node))
    if path.is_absolute() or ".." in path.parts or not path.parts:
        raise node.expected("a relative path without '..'")
    return path.as_posix()


def _content(node: Node, folder: Path) -> bytes:
    path = folder / node.text()
    if not (path.is_file() and os.access(path, os.R_OK)):
        raise node.error(f"{path} is not a file that can be read")
    check_size(path.stat().st_size, MAX_FILE_BYTES, f"bytes in {path}", node.file, node.line)
    note_input(path)
    return path.read_bytes()


def _checked(solver: Solver, folder: Path, run_here: bool) -> Solver:
    if isinstance(solver, ExternalSolver):
        return _located(solver, folder, run_here)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        place_files(solver, Path(scratch))
        try:
            create_backend(solver.backend, solver.options)
        except InputError as error:
            if error.file is None or not Path(error.file).is_relative_to(os.getcwd()):
                raise
            raise InputError(error.cause, os.path.relpath(error.file), error.line) from None
    return solver


def _located(solver: ExternalSolver, folder: Path, run_here: bool) -> ExternalSolver:
    """The solver with its executable's digest, and a path to it that works from any folder."""
    executable = os.path.expanduser(solver.command[0])
    if os.sep in executable:
        if Path(executable).as_posix() in solver.files:
            return solver
        executable = os.path.abspath(folder / executable)
    solver = replace(solver, command=(executable, *solver.command[1:]))
    found = shutil.which(executable)
    if found is None and run_here:
        raise InputError(f"the executable '{executable}' is missing or not executable")
    with contextlib.suppress(OSError), open(found or "", "rb") as file:
        return replace(solver, program_digest=hashlib.file_digest(file, "sha256").hexdigest())
    return solver
