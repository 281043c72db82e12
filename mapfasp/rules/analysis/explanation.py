"""How each constraint is handled, as the JSON of a result has it."""

from __future__ import annotations

from mapfasp.rules.analysis.static import NotYetWorthIt
from mapfasp.rules.analysis.ways import RuleAnalysis


def described(analysis: RuleAnalysis) -> list[dict[str, str | int]]:
    found = []
    for statement, way, obstacle in analysis.handlings():
        entry: dict[str, str | int] = {"file": statement.file, "line": statement.line, "way": way}
        if way == "state graph":
            sizes = [journey.graph.size for journey in analysis.journeys if journey is not None]
            entry |= {"agents": len(sizes), "states": max(sizes, default=0)}
        if isinstance(obstacle, NotYetWorthIt):
            entry["put_off"] = True
        elif obstacle is not None:
            place = obstacle.statement or statement
            entry["why"] = f"{place.file}:{place.line}: {obstacle.reason}"
        if entry not in found:
            found.append(entry)
    return found
