import math

import pytest

from mapfasp.system import native


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    """The interpreter checks every index."""
    monkeypatch.setattr(native, "_compiled", {})
    monkeypatch.setattr(native, "_pays_to_compile", lambda function: False)
    monkeypatch.setattr(native, "PATIENCE", {"loading": math.inf, "compiling": math.inf})
