"""Spares a tiny solve the loading of kernels, which takes longer than all of its searches."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np

from mapfasp.system.native import pays
from mapfasp.system.native import run as run_natively

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

_seconds_left = 0.003


def run(
    function: Callable[Arguments, Value], *arguments: Arguments.args, **_: Arguments.kwargs
) -> Value:
    """Call a kernel: in the interpreter, for the first milliseconds of all such calls."""
    global _seconds_left
    called: Callable[..., Any] = function
    value: Value
    if _seconds_left <= 0 or pays(function, 0):
        value = run_natively(called, *arguments)
        return value
    began = time.process_time()
    value = called(*map(viewed, arguments))
    _seconds_left -= time.process_time() - began
    return value


def viewed(argument: Any) -> Any:
    """The same for a call that is sure to be interpreted, where a view is indexed faster."""
    if isinstance(argument, tuple):
        return type(argument)(*map(viewed, argument))
    return argument.data if isinstance(argument, np.ndarray) else argument
