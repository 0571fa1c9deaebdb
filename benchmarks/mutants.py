"""The small changes that mutation testing makes to a source file."""

import ast
import copy
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import CodeType

OPERATORS: dict[type, type] = {
    **{ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt},
    **{ast.Eq: ast.NotEq, ast.NotEq: ast.Eq, ast.In: ast.NotIn, ast.NotIn: ast.In},
    **{ast.Is: ast.IsNot, ast.IsNot: ast.Is, ast.And: ast.Or, ast.Or: ast.And},
    **{ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Add, ast.FloorDiv: ast.Mult, ast.Div: ast.Mult},
    **{ast.Mod: ast.FloorDiv, ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd},
}
NAMES = {"min": "max", "minimum": "maximum", "any": "all", "sum": "max"}
NAMES |= {"max": "min", "maximum": "minimum", "all": "any"}
# Calls whose last argument is only the text of a message.
GUARDS = ("require", "holds")
ALL_WORDS = ("Violation", "CertificateError", "InputError", "FalseClaimError")
WORDING = ("lines", "time", "says", "operation", "row", "_overlap_in_words", "_written")


@dataclass(frozen=True)
class Mutant:
    path: Path
    # Its place in `changes`.
    number: int
    lines: range
    description: str

    def code(self) -> CodeType:
        tree, found = changes(self.path)
        holder, name, at, replacement = found[self.number]
        if at is None:
            setattr(holder, name, replacement)
        else:
            getattr(holder, name)[at] = replacement
        return compile(ast.fix_missing_locations(tree), str(self.path), "exec")


def _with(node: ast.AST, **fields: object) -> ast.AST:
    node = copy.copy(node)
    vars(node).update(fields)
    return node


def _variants(node: ast.AST) -> Iterator[ast.AST]:
    match node:
        case ast.Compare(ops=operators):
            for at, operator in enumerate(operators):
                yield _with(node, ops=[*operators[:at], OPERATORS[type(operator)](), *operators[at + 1 :]])
        case ast.BinOp(op=sign) | ast.BoolOp(op=sign) | ast.AugAssign(op=sign) if type(sign) in OPERATORS:
            yield _with(node, op=OPERATORS[type(sign)]())
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.Constant(value=bool(value)):
            yield _with(node, value=not value)
        case ast.Constant(value=int(value)):
            yield _with(node, value=value + 1)
            yield _with(node, value=value - 1)
        case ast.Name(id=name) if name in NAMES:
            yield _with(node, id=NAMES[name])
        case ast.Attribute(attr=name) if name in NAMES:
            yield _with(node, attr=NAMES[name])
        case ast.Expr(value=ast.Call() as call):
            # The call stays in the text, since a function must keep the outer variables that it names.
            yield _with(node, value=ast.BoolOp(ast.And(), [ast.Constant(False), call]))


def _is_wording(holder: ast.AST, name: str, child: ast.AST) -> bool:
    if name in ("annotation", "returns", "decorator_list", "args") and not isinstance(holder, ast.Call):
        return True
    if isinstance(holder, ast.Call) and isinstance(holder.func, ast.Name) and name == "args":
        return holder.func.id in ALL_WORDS or (holder.func.id in GUARDS and child is holder.args[-1])
    return isinstance(child, ast.JoinedStr) or (isinstance(child, ast.FunctionDef) and child.name in WORDING)


def _is_formality(node: ast.AST) -> bool:
    """The `strict=True` of a `zip`, whose mutant always survives."""
    return isinstance(node, ast.keyword) and node.arg == "strict"


Change = tuple[ast.AST, str, int | None, ast.AST]


def _within(holder: ast.AST, in_function: bool) -> Iterator[Change]:
    in_function |= isinstance(holder, ast.FunctionDef | ast.Lambda)
    for name, value in ast.iter_fields(holder):
        for at, child in enumerate(value) if isinstance(value, list) else [(None, value)]:
            if (
                isinstance(child, ast.AST)
                and not _is_wording(holder, name, child)
                and not _is_formality(child)
            ):
                if in_function:
                    yield from ((holder, name, at, variant) for variant in _variants(child))
                yield from _within(child, in_function)


@cache
def changes(path: Path) -> tuple[ast.Module, list[Change]]:
    tree = ast.parse(path.read_text(encoding="utf-8"))
    return tree, list(_within(tree, False))


def mutants(path: Path, root: Path) -> Iterator[Mutant]:
    source = path.read_text(encoding="utf-8").splitlines()
    for number, (holder, name, at, replacement) in enumerate(changes(path)[1]):
        node = getattr(holder, name) if at is None else getattr(holder, name)[at]
        words = f"{ast.unparse(node)[:60]} -> {ast.unparse(replacement)[:60]}"
        line = source[node.lineno - 1].strip()
        place = f"{path.relative_to(root).as_posix()}:{node.lineno}:{node.col_offset}"
        yield Mutant(path, number, range(node.lineno, node.end_lineno + 1), f"{place} {words}  IN  {line}")
