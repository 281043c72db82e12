"""How each constraint is handled, as the JSON of a result has it."""

from __future__ import annotations

from mapfasp.rules.analysis.obstacles import Declined, PutOff
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.rules.language.statement import Statement


def described(analysis: RuleAnalysis) -> list[dict[str, str | int]]:
    found = []
    for statement, way, obstacle in analysis.handlings():
        entry: dict[str, str | int] = {"file": statement.file, "line": statement.line, "way": way}
        if way == "state graph":
            sizes = [
                agent_graph.graph.size
                for agent_graph in analysis.agent_graphs
                if agent_graph is not None
            ]
            entry |= {"agents": len(sizes), "states": max(sizes, default=0)}
        if statement in analysis.mismatches:
            entry["mismatch"] = analysis.mismatches[statement]
        elif isinstance(obstacle, PutOff):
            entry["put_off"] = True
        elif obstacle is not None:
            entry["why"] = _why(obstacle, statement, analysis.rules.helpers)
            entry |= {"hint": obstacle.hint} if obstacle.hint else {}
        if entry not in found:
            found.append(entry)
    return found


def _why(obstacle: Declined, constraint: Statement, built_in: list[Statement]) -> str:
    """A built-in helper has no line in the user's files, so it gets the constraint's."""
    culprit = obstacle.statement or constraint
    place, kind = (constraint, "built-in helper") if culprit in built_in else (culprit, "helper")
    names = [atom.signature.name for atom in culprit.derives if "'" not in atom.signature.name]
    subject = f"the {kind} {names[0]}" if names and culprit.head.plain else "it"
    return f"{place.file}:{place.line}: {subject} {obstacle.reason}"
