import math

import pytest

from mapfasp.system import native


@pytest.fixture
def set_compiled(monkeypatch):
    """Chooses between machine code and the interpreter, which checks every index."""

    def choose(compiled):
        patience = 0 if compiled else math.inf
        monkeypatch.setattr(native, "_compiled", {})
        monkeypatch.setattr(native, "_demanded", set())
        monkeypatch.setattr(native, "PATIENCE", {"loading": patience, "compiling": patience})

    return choose
