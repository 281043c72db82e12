"""From a user's ASP text to syntax trees, with clingo's complaints turned into `InputError`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from clingo import Control, MessageCode, ast
from clingo.ast import AST, ASTType

from mapfasp.errors import InputError
from mapfasp.problem.instance import Program
from mapfasp.problem.names import LARGEST_NUMBER
from mapfasp.rules.language.slips import REMAINDER, advice, oversized_numbers, remainder_lines

_REFUSED = {
    ASTType.Script: "#script: a rule may not run code",
    ASTType.Minimize: "#minimize, #maximize or a weak constraint: rules only forbid plans",
    ASTType.External: "#external: state a fact, or use a choice rule",
    ASTType.Edge: "#edge: derive what is reachable, and forbid a cycle with a constraint",
    ASTType.Heuristic: "#heuristic: it would guide one backend only",
    ASTType.ProjectAtom: "#project: answer sets are not enumerated",
    ASTType.ProjectSignature: "#project: answer sets are not enumerated",
    ASTType.TheoryDefinition: "#theory: no backend has theories",
}
_WITHOUT_EFFECT = (ASTType.Comment, ASTType.ShowSignature, ASTType.ShowTerm, ASTType.Program)

_MESSAGE = re.compile(r"<string>:(\d+):(\d+)[-:\d]*: \w+: (.*)", re.DOTALL)

# Outside strings and comments this is a lexer error, and inside them it is harmless.
_STAND_IN = "`"


@dataclass(frozen=True)
class Source:
    """A program whose first line clingo knows as `offset + 1`.

    clingo calls every text `<string>`, so each program of an instance gets lines of its own.
    """

    program: Program
    offset: int

    @cached_property
    def _lines(self) -> int:
        return self.program.text.rstrip().count("\n") + 1

    def line(self, clingo_line: int) -> int:
        index = min(clingo_line - self.offset, self._lines) - 1
        lines = self.program.lines
        return lines[min(index, len(lines) - 1)] if lines else self.program.first_line + index

    def error(self, cause: str, clingo_line: int) -> InputError:
        return InputError(cause, self.program.file, self.line(clingo_line))


def lay_out(programs: Sequence[Program]) -> list[Source]:
    sources, offset = [], 0
    for program in programs:
        sources.append(Source(program, offset))
        offset += program.text.count("\n") + 2
    return sources


def locate(sources: Sequence[Source], message: str) -> InputError:
    """A message of clingo's, in one line and placed in the user's file."""
    found = _MESSAGE.match(message)
    if found is None:
        return InputError(" ".join(message.split()), sources[0].program.file)
    line, cause = int(found[1]), " ".join(found[3].split())
    if unsafe := re.findall(r"note: '(.*)' is unsafe", message):
        names = dict.fromkeys("_" if n.startswith("#Anon") else n for n in unsafe)
        shown = [name for name in names if not name.startswith("#")] or ["a variable"]
        cause = (
            f"unsafe variable {', '.join(shown)}: nothing in the body gives it a value "
            "(a name that starts with a capital is a variable unless it is quoted)"
        )
    return next(s for s in reversed(sources) if s.offset < line).error(cause, line)


def parse(source: Source) -> list[AST]:
    """The statements that have an effect. What no backend could honour is refused."""
    text = source.program.text
    if "\0" in text:
        line = source.offset + text.count("\n", 0, text.index("\0")) + 1
        raise source.error("a NUL character: this is not a text file", line)
    # The parser would open an included file, and it ends the process when it has to quote half
    # of a UTF-8 character. So it first sees a copy in which both are ordinary errors.
    tame = re.sub(r"[^\x00-\x7f]|#(?=include)", _STAND_IN, text)
    trees = _trees(source, tame)
    if tame != text:
        trees = _trees(source, text)
    for line in oversized_numbers(text):
        cause = f"a number here is beyond {LARGEST_NUMBER}, the largest that clingo can hold"
        raise source.error(cause, source.offset + line)
    for tree in trees:
        if refusal := _refusal(tree):
            raise source.error(f"a rule may not use {refusal}", tree.location.begin.line)
    return [_printable(tree) for tree in trees if tree.ast_type not in _WITHOUT_EFFECT]


def check_safety(sources: Sequence[Source], trees: Sequence[AST]) -> None:
    """Have clingo check the variables. Nothing is ground, so this always ends."""
    errors: list[str] = []
    control = Control(logger=lambda code, text: _keep_error(errors, code, text))
    try:
        add_trees(control, trees)
        control.ground([])
    except RuntimeError as error:
        raise locate(sources, errors[0] if errors else str(error)) from None


def add_trees(control: Control, trees: Sequence[AST]) -> None:
    with ast.ProgramBuilder(control) as builder:
        for tree in trees:
            builder.add(tree)


def descendants(node: AST) -> Iterator[AST]:
    """The node and all below it."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        for key in node.child_keys:
            child = getattr(node, key)
            if child is not None:
                pending.extend([child] if isinstance(child, AST) else child)


def _printable(tree: AST) -> AST:
    """The tree with `#true` in empty conditions, whose colon clingo would not print."""
    for part in tree.body if tree.ast_type == ASTType.Rule else ():
        if part.ast_type == ASTType.ConditionalLiteral and not part.condition:
            part.condition = [ast.Literal(part.location, ast.Sign.NoSign, ast.BooleanConstant(1))]
    return tree


def _keep_error(errors: list[str], code: MessageCode, text: str) -> None:
    if code == MessageCode.RuntimeError:
        errors.append(text)


def _trees(source: Source, text: str) -> list[AST]:
    trees: list[AST] = []
    errors: list[str] = []
    try:
        ast.parse_string(
            "\n" * source.offset + text,
            trees.append,
            logger=lambda code, message: _keep_error(errors, code, message),
        )
    except RuntimeError as error:
        raise _syntax_error(source, errors[0] if errors else str(error)) from None
    return trees


def _syntax_error(source: Source, message: str) -> InputError:
    found = _MESSAGE.match(message)
    if found is None:
        return locate([source], message)
    line, column, cause = int(found[1]), int(found[2]), " ".join(found[3].split())
    lines = source.program.text.split("\n")[line - source.offset - 1 :]
    rest = lines[0][column - 1 :] if lines else ""
    for cut_short in remainder_lines(source.program.text):
        if source.offset + cut_short <= line:
            return source.error(f"syntax error: {REMAINDER}", source.offset + cut_short)
    if instead := advice(rest):
        cause = f"{cause.partition(', expecting')[0]}; {instead}"
    elif rest.startswith("#include"):
        cause = "a rule may not use #include: give that file as another rule"
    elif "unexpected <EOF>" in cause:
        cause = "syntax error: a block comment or a #script never ends"
    elif not rest[:1].isascii():
        cause = (
            f"syntax error, unexpected {rest[0]!r} (U+{ord(rest[0]):04X}); "
            "a name with such a character goes in straight double quotes"
        )
    elif "unexpected EOF" in cause or "unexpected :-" in cause:
        cause = cause.partition(", expecting")[0] + "; is a full stop missing before it?"
    return source.error(cause.replace("lexer error", "syntax error"), line)


def _refusal(tree: AST) -> str | None:
    kind = tree.ast_type
    if kind == ASTType.Program and (tree.name != "base" or tree.parameters):
        return f"#program {tree.name}: only the base program is ground"
    if kind in (ASTType.Rule, ASTType.Definition) and re.search("[@&]", str(tree)):
        for node in descendants(tree):
            if node.ast_type == ASTType.TheoryAtom:
                return "a theory atom (&): no backend has theories"
            if node.ast_type == ASTType.Function and node.external:
                return f"the function @{node.name}: a rule may not run code"
    return _REFUSED.get(kind)
