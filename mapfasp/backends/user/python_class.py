"""A user's Python class as a backend: `file.py`, `file.py:Class` or `module:Class`."""

from __future__ import annotations

import contextlib
import hashlib
import importlib
import os
import sys
import traceback
from collections.abc import Collection, Iterator, Mapping
from operator import attrgetter
from types import ModuleType

from mapfasp.backends.features import GOAL_SETS, decline
from mapfasp.errors import InputError, did_you_mean
from mapfasp.problem.instance import Instance
from mapfasp.problem.protocol import Backend, Infeasible, Optimum, Progress
from mapfasp.system.files import read_text
from mapfasp.system.inputs import note_input


def split_target(target: str) -> tuple[str, str]:
    """The file or module, and the class if one is named."""
    source, _, name = (target, "", "") if target.endswith(".py") else target.rpartition(":")
    return source, name


def instantiate(target: str, options: Mapping[str, str]) -> Backend:
    source, name = split_target(target)
    known = set(sys.modules)
    with _blaming(target, "loaded"):
        module = _from_file(source) if source.endswith(".py") else _imported(source)
    for loaded in (module, *(sys.modules[new] for new in sys.modules.keys() - known)):
        note_input(getattr(loaded, "__file__", None) or "")
    backend_class = _backend_class(module, name, source)
    with _blaming(target, "made from its options"):
        backend = backend_class(options)
        return backend if _knows_goal_sets(backend) else _SingleGoals(backend)


def _knows_goal_sets(backend: Backend) -> bool:
    """Whether the class declares goal sets in `supports`, which may be of any type."""
    supports = getattr(backend, "supports", ())
    return isinstance(supports, Collection) and GOAL_SETS in supports


class _SingleGoals:
    """Declines goal sets for a class that does not declare them, and would read `agent.goal`."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    def solve(self, instance: Instance, progress: Progress, seed: int) -> Optimum | Infeasible:
        if instance.has_goal_sets:
            name = type(self._backend).__name__
            decline(progress, f"the class {name} does not list '{GOAL_SETS}' in its 'supports'")
        return self._backend.solve(instance, progress, seed)


def _from_file(file: str) -> ModuleType:
    """Load a file as a module. It can import from its own folder, and is not `__main__`."""
    text, path = read_text(file), os.path.abspath(file)
    # Named after its content, so that a notebook gets the file as it is now.
    name = "mapfasp_backend_" + hashlib.sha256(f"{path}\n{text}".encode()).hexdigest()[:16]
    if name not in sys.modules:
        _search_also(os.path.dirname(path))
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = path
        try:
            exec(compile(text, path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _imported(name: str) -> ModuleType:
    # `python -m mapfasp` has the working folder on its path, and the `mapfasp` script has not.
    if os.path.exists(top := name.partition(".")[0]) or os.path.exists(f"{top}.py"):
        _search_also(os.getcwd())
    return importlib.import_module(name)


def _search_also(folder: str) -> None:
    """Add a folder to the end of the import path, so that a user's `queue.py` hides nothing."""
    if folder not in sys.path:
        sys.path.append(folder)
    importlib.invalidate_caches()


def _backend_class(module: ModuleType, name: str, source: str) -> type[Backend]:
    found = {
        key: value
        for key, value in vars(module).items()
        if callable(getattr(value, "solve", None)) and isinstance(value, type)
    }
    own = [key for key, value in found.items() if value.__module__ == module.__name__]
    if not name and len(own) > 1:
        raise InputError(f"there are {', '.join(own)}: name one, as in {source}:{own[0]}", source)
    if not name and not own:
        raise InputError("there is no class with a method 'solve'", source)
    if not name:
        return found[own[0]]
    try:
        chosen: type[Backend] = attrgetter(name)(module)
    except AttributeError:
        raise InputError(f"there is no class '{name}'{did_you_mean(name, found)}", source) from None
    return chosen


@contextlib.contextmanager
def _blaming(target: str, stage: str) -> Iterator[None]:
    """Runs a user's code: its errors name their place, and it cannot print to standard output."""
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        cause = f"backend '{target}' cannot be {stage}: {type(error).__name__}"
        if isinstance(error, SyntaxError):
            raise InputError(f"{cause}: {error.msg}", error.filename, error.lineno) from error
        ours = (__file__, contextlib.__file__, importlib.__file__)
        frames = traceback.extract_tb(error.__traceback__)
        places = [(f.filename, f.lineno) for f in frames if f.filename not in ours]
        file, line = next((p for p in places if os.path.isfile(p[0])), (None, None))
        raise InputError(f"{cause}: {error}", file, line) from error
