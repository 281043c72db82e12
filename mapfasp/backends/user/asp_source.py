"""A user's encoding, read and checked before it is given any instance."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from clingo import Control, MessageCode, Number, ast
from clingo.ast import AST, ASTType

from mapfasp.errors import BackendError, InputError
from mapfasp.problem.instance import Program
from mapfasp.rules.language import parsing
from mapfasp.rules.language.overflow import ground_checked
from mapfasp.system.files import read_text

_INCLUDE = re.compile(r'^[ \t]*#include\s*"([^"\n]+)"[ \t]*\.', re.MULTILINE)


class Source:
    """`atoms` is the text of each atom that the encoding mentions, such as `option(swaps)`.

    The horizon is given as the fact `horizon/1`, and as the value of `constant`.
    """

    def __init__(self, file: str, constant: str | None = None) -> None:
        self.file = file
        self._constant = constant or "horizon"
        self._parts = parsing.lay_out(_with_includes(Path(file), set()))
        self._trees = [tree for part in self._parts for tree in _parsed(part)]
        parsing.check_safety(self._parts, self._trees)
        self.minimises = any(tree.ast_type == ASTType.Minimize for tree in self._trees)
        terms = [
            term
            for tree in self._trees
            for node in parsing.descendants(tree)
            if node.ast_type == ASTType.SymbolicAtom
            for term in node.symbol.unpool()
            if term.ast_type == ASTType.Function
        ]
        self.atoms = {str(term) for term in terms}
        signatures = {(term.name, len(term.arguments)) for term in terms}
        self._uses_constant = any(
            _is_constant(node, self._constant)
            for tree in self._trees
            for node in parsing.descendants(tree)
        )
        if constant and not self._uses_constant:
            raise InputError(f"the encoding never uses the constant '{constant}'", file)
        if ("horizon", 1) not in signatures and not self._uses_constant:
            raise InputError(
                "the encoding never reads horizon/1 or the constant horizon: begin with "
                "'time(0..H) :- horizon(H).', or name its constant in the option 'horizon'",
                file,
            )
        if ("at", 3) not in signatures:
            raise InputError("the encoding never derives at(Agent,Vertex,Time), its plan", file)

    def ground(
        self, arguments: Sequence[str], facts: str, rules: Sequence[AST], horizon: int
    ) -> Control:
        trees = self._trees
        if self._uses_constant:
            # Not clingo's `-c`, which would also replace a vertex or an agent of that name.
            substitute = _Substitution(self._constant, horizon)
            trees = [substitute(tree) for tree in trees if not _defines(tree, self._constant)]
        log = _Log(self._parts)
        control = Control(arguments, logger=log)
        try:
            control.add("base", [], f"{facts}horizon({horizon}).")
            parsing.add_trees(control, [*trees, *rules])
            ground_checked(control)
        except RuntimeError as error:
            raise BackendError(str(log.explain(error))) from None
        return control


class _Substitution(ast.Transformer):
    def __init__(self, constant: str, value: int) -> None:
        self._constant, self._value = constant, value

    def visit_SymbolicTerm(self, term: AST) -> AST:
        is_meant = _is_constant(term, self._constant)
        return term.update(symbol=Number(self._value)) if is_meant else term


def _is_constant(node: AST, name: str) -> bool:
    return node.ast_type == ASTType.SymbolicTerm and bool(node.symbol.match(name, 0))


def _defines(tree: AST, name: str) -> bool:
    return tree.ast_type == ASTType.Definition and tree.name == name


def _with_includes(path: Path, seen: set[Path]) -> list[Program]:
    """The file and those that it includes, so that all are decoded as our other files are."""
    text = read_text(path)
    seen.add(path.resolve())
    programs = [
        Program(str(path), _INCLUDE.sub(lambda m: "\n" * m[0].count("\n"), text), str(path))
    ]
    for name in _INCLUDE.findall(text):
        if (path.parent / name).resolve() not in seen:
            programs += _with_includes(path.parent / name, seen)
    return programs


def _parsed(part: parsing.Source) -> list[AST]:
    text = part.program.text
    # clingo ends the process when it has to quote half of a UTF-8 character, so it first reads a
    # copy in which such a character, or an #include that is left, is an ordinary syntax error.
    tame = re.sub(r"[^\x00-\x7f]|#(?=include)", "`", text)
    log = _Log([part])
    for version in dict.fromkeys((tame, text)):
        trees: list[AST] = []
        try:
            ast.parse_string("\n" * part.offset + version, trees.append, logger=log)
        except RuntimeError as error:
            found = log.explain(error)
            cause = found.cause.replace("`", "character outside a string, or misplaced #include")
            raise InputError(cause, found.file, found.line) from None
    for tree in trees:
        if tree.ast_type == ASTType.Script:
            raise part.error("an encoding may not hold a #script", tree.location.begin.line)
        if tree.ast_type == ASTType.Program and tree.name != "base":
            cause = f"#program {tree.name} would never be ground: write it over horizon/1"
            raise part.error(cause, tree.location.begin.line)
    return trees


class _Log:
    """Collects clingo's messages, since its exceptions say only that something failed."""

    def __init__(self, parts: Sequence[parsing.Source]) -> None:
        self._parts = parts
        self._first_error: str | None = None

    def __call__(self, code: MessageCode, text: str) -> None:
        if code == MessageCode.RuntimeError:
            self._first_error = self._first_error or text

    def explain(self, error: RuntimeError) -> InputError:
        return parsing.locate(self._parts, self._first_error or str(error))
