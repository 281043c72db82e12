import math

import pytest

from mapfasp.system import native


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    """The interpreter checks every index, and Numba would stay in this process for good."""
    monkeypatch.setattr(native, "_pays_to_compile", lambda function: False)
    monkeypatch.setattr(native, "PATIENCE", {"loading": math.inf, "compiling": math.inf})
