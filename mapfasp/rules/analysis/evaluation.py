"""Has clingo evaluate a program that leaves nothing to guess."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterable
from pathlib import Path

from clingo import Control
from clingo.control import BackendType

from mapfasp.rules.analysis.obstacles import Declined
from mapfasp.rules.language.overflow import ground_checked

# Lines of aspif, clingo's format for ground programs.
_NOT_A_FACT = re.compile(r"^1 (?!0 1 \d+ 0 0$)", re.MULTILINE)
_SHOWN = re.compile(r"^4 \d+ (.*) 1 (-\d+)$", re.MULTILINE)


def text_of(head: object, body: Iterable[object]) -> str:
    return f"{head} :- {'; '.join(map(str, body)) or '#true'}."


def show(term: object, body: Iterable[object]) -> str:
    return f"#show {term} : {'; '.join(map(str, body)) or '#true'}."


def shown(program: str, long_program: int) -> list[str]:
    """The shown terms of its one answer set, in a fixed order. Without one, it is declined."""
    text = f"#show.\n{program}"
    try:
        terms = _by_grounding(text) if len(text) > long_program else None
        return sorted(_by_solving(text) if terms is None else terms)
    except RuntimeError:
        hint = "give each variable its values through an atom of the facts"
        raise Declined("has parts that cannot be evaluated apart from each other", hint) from None


def _control(text: str) -> Control:
    control = Control(["--warn=none"], logger=lambda _code, _message: None)
    control.add(text)
    return control


def _by_solving(text: str) -> list[str]:
    ground_checked(control := _control(text))
    with control.solve(yield_=True) as models:
        for model in models:
            return list(map(str, model.symbols(shown=True)))
    raise Declined("reads facts that contradict each other")


def _by_grounding(text: str) -> set[str] | None:
    """Several times as fast, since no symbol passes through Python. None if it cannot tell."""
    try:
        with tempfile.TemporaryDirectory() as folder:
            file, control = Path(folder) / "ground.aspif", _control(text)
            control.register_backend(BackendType.Aspif, str(file), replace=True)
            ground_checked(control)
            control.solve()
            ground = file.read_text(encoding="utf-8")
    except OSError:
        return None
    rows = _SHOWN.findall(ground)
    # What always holds is shown on the condition that an atom without a rule is false.
    conditions = {condition for _, condition in rows}
    certain = len(conditions) <= 1 and not any(
        f"\n1 0 1 {x[1:]} 0 0\n" in ground for x in conditions
    )
    whole = ground.endswith("\n0\n") and len(rows) == ground.count("\n4 ")
    return (
        {term for term, _ in rows} if certain and whole and not _NOT_A_FACT.search(ground) else None
    )
