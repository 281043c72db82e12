import ast
import importlib
from pathlib import Path

import mapfasp
from mapfasp import warm_up
from mapfasp.system import native

PACKAGE = Path(mapfasp.__file__).parent


def kernels_passed_to_run():
    for file in PACKAGE.rglob("*.py"):
        text = file.read_text()
        if "mapfasp.system.native" not in text and "import native" not in text:
            continue
        name = ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts)
        names = vars(importlib.import_module(name))
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in ("run", "native.run"):
                yield eval(ast.unparse(node.args[0]), names)


def test_the_warm_up_reaches_every_kernel_that_is_run(monkeypatch):
    reached = set()
    monkeypatch.setattr(native, "_compiled", {})
    monkeypatch.setattr(native, "PATIENCE", {"loading": 0, "compiling": 0})
    monkeypatch.setattr(native, "_entry_for", lambda function, arguments: reached.add(function))
    warm_up.call_every_kernel()
    assert reached
    assert reached == set(kernels_passed_to_run())
