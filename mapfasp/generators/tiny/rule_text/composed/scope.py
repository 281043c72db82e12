"""The terms of one body, or of one element of an aggregate. Every variable is safe."""

from __future__ import annotations

from itertools import chain, count

from mapfasp.generators.tiny.rule_text.composed.vocabulary import (
    AGENT,
    MOVE,
    SORTS,
    TIME,
    VERTEX,
    Predicate,
    Sort,
    Vocabulary,
)

RELATIONS = (">", ">=", "<", "<=", "=", "!=")

_LETTERS: dict[Sort, str] = {"agent": "ABC", "vertex": "VUW", "number": "NMXY", "time": "TSR"}
_DOMAINS = {"agent": AGENT, "vertex": VERTEX, "time": TIME}
_FROM_TABLE = {"agent": 0.2, "vertex": 0.85, "number": 1, "time": 0.04}
_OPERATIONS = ("{}+{}", "{}-{}", "{}*{}", "{}/{}", "{}\\{}", "|{}-{}|", "-{}+{}")
# Some are undefined always, and some for one value, which may be that of just one agent.
_UNDEFINED = ("{}/0", "{}\\0", "{}+none", "2/{}", "2/({}-1)")
_TIME_LINKS = (
    "{new} = {old}+{n}",
    "{new} = {old}-{n}",
    "{new} = {old}-{n}..{old}",
    "{old} < {new}; {new} <= {old}+{n}",
    "|{new}-{old}| <= {n}",
    "{new} {relation} {old}",
    "{new} {relation} {old}-{n}",
    "{new} {relation} {old}+{n}",
    "{new}+{n} {relation} {old}",
    "{new}-{old} {relation} {n}",
)


class Scope:
    """`known` has the terms of each sort that have a value here, and `literals` give them one.

    It speaks of at most `agents` agents, unless a term is of the wrong sort. An element of an
    aggregate knows the terms of its `outer` scope too.
    """

    def __init__(self, vocabulary: Vocabulary, agents: int, outer: Scope | None = None) -> None:
        self.vocabulary = vocabulary
        self.random = vocabulary.random
        self.agents = agents
        self.outer = outer
        self.literals: list[str] = []
        self.known: dict[Sort, list[str]] = {s: [*outer.known[s]] if outer else [] for s in SORTS}
        self.reads: list[Predicate] = outer.reads if outer else []
        self._shifted_times: list[str] = [*outer._shifted_times] if outer else []
        # Elements may reuse each other's names, but a later global variable would capture them.
        self._visible: set[str] = set(outer._visible) if outer else set()
        self._taken = set(self._visible)

    def atom(self, predicate: Predicate, binds: bool) -> str:
        """An atom with random terms. One that `binds` has new variables, so it must be positive."""
        self.reads.append(predicate)
        # clingo finds `_` unsafe in a negative literal that is also classically negated.
        anonymous = binds or not predicate.name.startswith("-")
        terms: list[str] = []
        for sort in predicate.sorts:
            term = self.term(sort, binds, anonymous)
            # A move between two vertices that chance has picked would hardly ever be made.
            second = sort == "vertex" and predicate is MOVE and len(terms) == 2
            unlikely = second and (term == terms[1] or not any(map(str.isupper, term + terms[1])))
            terms.append("_" if unlikely and terms[1] != "_" else term)
        return predicate.atom(terms)

    def term(self, sort: Sort, binds: bool = False, anonymous: bool = False) -> str:
        vocabulary = self.vocabulary
        if vocabulary.uses("wrong sort") and vocabulary.chance(0.12) and (other := self._any()):
            return other
        if sort == "agent":
            return self._agent(binds, anonymous)
        # Under a `not`, a time without a name says "never".
        unnamed = 0.4 if sort == "vertex" else 0.2 * (not binds)
        if anonymous and sort == "vertex" and vocabulary.uses("anywhere"):
            return "_"
        if anonymous and sort == "time" and not binds and vocabulary.uses("never"):
            return "_"
        if anonymous and (vocabulary.uses("anonymous variable") or vocabulary.chance(unnamed)):
            return "_" if sort != "time" or self.known[sort] else self._time(binds)
        if sort == "number":
            return self.variable(sort) if binds and vocabulary.chance(0.7) else self.number()
        several = vocabulary.uses("interval or pool")
        term = (self._time if sort == "time" else self._vertex)(binds and not several)
        if several and sort == "time" and vocabulary.chance(0.6):
            return f"{term}..{term}+1"
        return f"({term};{vocabulary.constant(sort)})" if several else term

    def number(self, sort: Sort = "number", depth: int = 2) -> str:
        """An amount, or with that `sort` a fixed time. Its arithmetic may be undefined."""
        vocabulary = self.vocabulary
        if depth and vocabulary.uses("undefined arithmetic"):
            return f"({self.random.choice(_UNDEFINED).format(self.number('number', 0))})"
        if depth and vocabulary.uses("arithmetic") and vocabulary.chance(depth / 2):
            operands = self.number(sort, depth - 1), self.number("number", depth - 1)
            return f"({self.random.choice(_OPERATIONS).format(*operands)})"
        if vocabulary.uses("wrong sort") and (other := self._any()):
            return other
        has_name = vocabulary.has_numbered_agents and self.known["agent"]
        if has_name and (vocabulary.uses("name as a number") or vocabulary.chance(0.1)):
            return self.random.choice(self.known["agent"])
        if self.known["number"] and vocabulary.chance(0.6):
            return self.random.choice(self.known["number"])
        if vocabulary.chance(0.5 if self.known["agent"] and depth == 2 else 0.25):
            return self.from_table("number")
        if vocabulary.chance(0.08):
            self.reads.append(vocabulary.named_number)
            return vocabulary.named_number.name
        return vocabulary.constant(sort)

    def some(self, sort: Sort) -> str:
        """A known term of that sort. If there is none, a literal is added that binds one."""
        if self.known[sort]:
            # The latest is likeliest, since in an aggregate that is the one which it counts.
            return self.random.choice([*self.known[sort], self.known[sort][-1]])
        if sort == "agent" and self.vocabulary.uses("constant"):
            return self._known(sort, self.vocabulary.constant(sort))
        if self.vocabulary.chance(_FROM_TABLE[sort]):
            return self.from_table(sort)
        return self.from_domain(sort)

    def from_domain(self, sort: Sort) -> str:
        """A new variable for any agent, vertex or time."""
        name = self.variable(sort)
        self.literals.append(_DOMAINS[sort].atom([name]))
        return name

    def from_table(self, sort: Sort) -> str:
        """A new variable, whose value is looked up in the facts by some of the known terms."""
        columns = [(s, self.random.choice(self.known[s])) for s in self.key_sorts() if s != sort]
        columns.append((sort, name := self.variable(sort)))
        if self.vocabulary.chance(0.4):
            self.random.shuffle(columns)
        table = self.vocabulary.table(tuple(each for each, _ in columns))
        self.reads.append(table)
        self.literals.append(table.atom([term for _, term in columns]))
        return name

    def key_sorts(self) -> list[Sort]:
        """Some of the sorts that have a known term."""
        chances = {"agent": 0.7, "vertex": 0.25, "number": 0.05, "time": 0.15}
        if self.vocabulary.uses("facts by time"):
            chances["time"] = 1
        return [s for s in SORTS if self.known[s] and self.vocabulary.chance(chances[s])]

    def variable(self, sort: Sort) -> str:
        """The name of a new variable, which the caller has to bind."""
        letters = _LETTERS[sort]
        names = chain(letters, (f"{letters[0]}{number}" for number in count(1)))
        name = next(name for name in names if name not in self._taken)
        self._visible.add(name)
        scope: Scope | None = self
        while scope is not None:
            scope._taken.add(name)
            scope = scope.outer
        return self._known(sort, name)

    def link(self, new: str, old: str) -> None:
        """Add a comparison of two times."""
        link = self.random.choice(_TIME_LINKS)
        amount = self.number() if "{n}" in link else ""
        relation = self.random.choice(RELATIONS)
        text = link.format(new=new, old=old, n=amount, relation=relation)
        self.literals += text.split("; ")

    def _known(self, sort: Sort, term: str) -> str:
        self.known[sort].append(term)
        return term

    def _any(self) -> str | None:
        terms = [term for sort in SORTS for term in self.known[sort]]
        return self.random.choice(terms) if terms else None

    def _agent(self, binds: bool, anonymous: bool) -> str:
        known, vocabulary = self.known["agent"], self.vocabulary
        if len(known) >= self.agents or (known and vocabulary.chance(0.15)):
            return known[-1] if self.outer and vocabulary.chance(0.9) else self.random.choice(known)
        if known and anonymous and vocabulary.uses("anonymous variable"):
            return "_"
        others = list(known)
        if vocabulary.uses("constant"):
            return self._known("agent", vocabulary.constant("agent"))
        # People write `agent(A)` where it is not needed, and an analysis may read more from it.
        is_bare = binds and not (vocabulary.uses("domain atom") or vocabulary.chance(0.3))
        name = self.variable("agent") if is_bare else self.from_domain("agent")
        if others and vocabulary.chance(0.85):
            self.literals.append(f"{others[0]} {self.random.choice(('!=', '!=', '<'))} {name}")
        return name

    def _vertex(self, binds: bool) -> str:
        known, vocabulary = self.known["vertex"], self.vocabulary
        if known and vocabulary.chance(0.55):
            term = self.random.choice(known)
            if term[0] == "(" and vocabulary.chance(0.5):
                return f"{term[:-1]}{self.random.choice('+-')}1)"
            return term
        if not binds or vocabulary.chance(0.4) or vocabulary.uses("constant"):
            return self.some("vertex") if vocabulary.chance(0.2) else vocabulary.constant("vertex")
        if vocabulary.has_cells and vocabulary.uses("coordinates"):
            return self._known("vertex", f"({self.variable('number')},{self.variable('number')})")
        return (self.from_domain if vocabulary.uses("domain atom") else self.variable)("vertex")

    def _time(self, binds: bool) -> str:
        known, vocabulary = self.known["time"], self.vocabulary
        if vocabulary.uses("constant") and vocabulary.chance(0.1):
            return vocabulary.constant("time")
        another = 0.05 if self.outer else 0.6 if len(self.known["agent"]) > 1 else 0.3
        if binds and (not known or vocabulary.chance(another)):
            old = self.random.choice(known) if known else None
            time = self.variable("time")
            if old is not None and vocabulary.chance(0.95):
                self.link(time, old)
            # Only a fixed offset lets an atom bind its time.
            return self._shifted(time, 0, fixed=True)
        if self._shifted_times and vocabulary.chance(0.4):
            return self.random.choice(self._shifted_times)
        has_amount = bool(self.known["number"])
        fixed = not has_amount and vocabulary.chance(0.6)
        return self._shifted(self.some("time"), 0.5 if has_amount else 0.15, fixed)

    def _shifted(self, time: str, chance: float, fixed: bool) -> str:
        if not (self.vocabulary.uses("offset") or self.vocabulary.chance(chance)):
            return time
        amount = self.random.choice("1112") if fixed else self.number()
        self._shifted_times.append(f"{time}{self.random.choice('--+')}{amount}")
        return self._shifted_times[-1]
