"""The backends that take part in a cross-check, each with its options."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mapfasp.backends.registry import create_backend, gives_certificates, usual_spelling
from mapfasp.errors import InputError

OUR_SOLVERS = ("sat", "clingo", "cpsat", "mdd-sat", "smt-cbs", "exhaustive")


@dataclass(frozen=True)
class Entry:
    """`name` is a backend's, with a label after `@` if the backend takes part more than once."""

    name: str
    options: Mapping[str, str]

    @property
    def gives_certificates(self) -> bool:
        return gives_certificates(self.backend, self.options)

    @property
    def backend(self) -> str:
        # A file's name may hold an @ too.
        labelled = "@" in self.name.rpartition(".py")[2]
        return usual_spelling(self.name.rpartition("@")[0] if labelled else self.name)


def line_up(names: Sequence[str], options: Mapping[str, Mapping[str, str]] | None) -> list[Entry]:
    """Raises `InputError` on any bad name or option, before a backend has used up its time."""
    names = names.split(",") if isinstance(names, str) else names
    options = options or {}
    if not names:
        raise InputError("name at least one backend")
    for name, settings in options.items():
        if name not in names:
            raise InputError(f"there are options for '{name}', which is not in {', '.join(names)}")
        if not isinstance(settings, Mapping):
            raise InputError(f"the options for '{name}' are a mapping of keys to values")
    entries = [Entry(n, {k: str(v) for k, v in options.get(n, {}).items()}) for n in names]
    for entry in entries:
        if names.count(entry.name) > 1:
            example = f"{entry.backend}@other"
            raise InputError(f"'{entry.name}' is named twice: give one a label, as in '{example}'")
        create_backend(entry.backend, entry.options)
    return entries
