"""The public names, arguments and flags of the mapfasp that is imported. Run it to print them."""

import argparse
import dataclasses
import importlib
import inspect
import json

import mapfasp
from mapfasp.cli.main import COMMANDS

# Their other attributes are not public.
_DOCUMENTED = {
    "Instance": ("graph", "capacity", "agents", "objective", "swaps", "at_goal", "programs"),
}


def surface():
    """Each function's parameters, each class's members and each command's flags."""
    found = {"functions": {}, "classes": {}, "commands": {}}
    for name in mapfasp.__all__:
        value = getattr(mapfasp, name)
        if inspect.isfunction(value):
            found["functions"][name] = _parameters(value)
        elif inspect.isclass(value):
            found["classes"][name] = _members(value)
            for method in set(found["classes"][name]) & vars(value).keys():
                if inspect.isfunction(vars(value)[method]):
                    found["functions"][f"{name}.{method}"] = _parameters(vars(value)[method])
            if name in ("Optimum", "Infeasible", "InputError"):
                found["functions"][name] = _parameters(value.__init__)
    for name in COMMANDS:
        parser = argparse.ArgumentParser()
        importlib.import_module(f"mapfasp.cli.{name}").configure(parser)
        found["commands"][name] = _flags(parser)
    return found


def _parameters(function):
    return {
        name: {
            "place": None if parameter.kind == parameter.KEYWORD_ONLY else place,
            "default": None if parameter.default is parameter.empty else repr(parameter.default),
        }
        for place, (name, parameter) in enumerate(inspect.signature(function).parameters.items())
    }


def _members(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    names = {name for name in (*vars(kind), *(f.name for f in fields)) if not name.startswith("_")}
    names &= set(_DOCUMENTED.get(kind.__name__, names))
    return sorted(names) + [
        base.__name__ for base in kind.__mro__[1:] if issubclass(base, Exception)
    ]


def _flags(parser):
    """A positional argument goes by its place."""
    positional = [action for action in parser._actions if not action.option_strings]
    return {
        flag: {
            "values": action.nargs,
            "required": action.required,
            "repeats": isinstance(action, argparse._AppendAction),
            "default": action.default,
            "choices": sorted(action.choices or ()),
        }
        for action in parser._actions
        for flag in action.option_strings or [str(positional.index(action))]
        if action.dest != "help"
    }


if __name__ == "__main__":
    for part, entries in surface().items():
        for name, members in entries.items():
            print(json.dumps([part, name, members]))
