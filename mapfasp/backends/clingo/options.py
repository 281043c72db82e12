"""clingo's native options, checked so that none of them can change an answer."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import clingo

from mapfasp.backends.options import UNPROVED, refuse_unknown, refuse_unsound
from mapfasp.errors import InputError

# Shrinking the cores, which `opt-usc-shrink` turns on, took longer than it saved.
_DEFAULTS = {"opt-strategy": "usc", "restarts": "L,16", "heuristic": "domain,92"}

# With these, the last model of a finished search need not be an optimal answer set.
REFUSED = dict.fromkeys(
    ("enum-mode", "models", "no-ufs-check", "opt-mode", "opt-stop", "project", "supp-models"),
    UNPROVED,
)
SOUND = Path(__file__).with_name("sound_options.txt")

# clingo takes any other `configuration` for the name of a file, which may set any option.
_PRESETS = ("auto", "frumpy", "jumpy", "tweety", "handy", "crafty", "trendy", "many")

_ON, _OFF = ("", "true", "yes", "on", "1"), ("false", "no", "off", "0")


class ClingoOptions:
    """The search options of `clingo --help=3`, by their long names."""

    def __init__(self, options: Mapping[str, str]) -> None:
        self._given = {key.lstrip("-").replace("_", "-"): value for key, value in options.items()}
        if self._given:
            refuse_unknown("clingo", self._given, option_names())
        for key, value in self._given.items():
            refuse_unsound("clingo", key, REFUSED, SOUND)
            if key == "configuration" and value.lower() not in _PRESETS:
                raise InputError(
                    f"option 'configuration' of backend 'clingo' is one of {', '.join(_PRESETS)}, "
                    f"not '{value}': a file could set options that void the proof"
                )
            try:
                _control(_arguments(key, value))
            except RuntimeError:
                raise InputError(
                    f"option '{key}' of backend 'clingo' cannot be '{value}'; "
                    "`python -m clingo --help=3` lists its values"
                ) from None
        try:
            if self._given:
                self.control(seed=0)
        except RuntimeError as error:
            raise InputError(f"the options of backend 'clingo' do not fit: {error}") from None

    def control(self, seed: int) -> clingo.Control:
        options = _DEFAULTS | {"seed": str(seed % 2**31)} | self._given
        return _control([word for item in options.items() for word in _arguments(*item)])


def _control(arguments: list[str]) -> clingo.Control:
    # Rules were checked, and their authors warned, when they were loaded.
    return clingo.Control(["--warn=none", *arguments], logger=lambda code, message: None)


def _arguments(key: str, value: str) -> list[str]:
    """A switch such as `--backprop` takes no value on clingo's command line."""
    with_value = [f"--{key}={value}"]
    if value.lower() in _ON + _OFF and not (value and _accepted(with_value)):
        return [f"--{key}"] if value.lower() in _ON else _switched_off(key, with_value)
    return with_value


def _switched_off(key: str, with_value: list[str]) -> list[str]:
    return [] if _accepted([f"--{key}"]) else with_value


def _accepted(arguments: list[str]) -> bool:
    try:
        _control(arguments)
    except RuntimeError:
        return False
    return True


def option_names() -> list[str]:
    """The solver's options. The grounder's are left out: `--const` would rewrite the rules."""
    control = clingo.Control()  # it has to outlive its configuration
    root = control.configuration
    groups = ("solve", "asp", "solver")
    keys = [key for key in root.keys or () if key not in (*groups, "tester")]
    keys += [key for group in groups for key in getattr(root, group).keys]
    return sorted(key.replace("_", "-") for key in keys)
