"""The rules that Excel holds a formula to, and that IronCalc, which runs our tests, does not.

Excel answers a broken one with #NAME?, #CALC!, or an offer to repair the file.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from openpyxl.formula.tokenizer import Token, Tokenizer

OURS = ("BERCOP_", "xlb.")
_LENGTH, _LEVELS, _LET_NAMES, _TEXT = 8_000, 64, 126, 255  # a name of 8,192 letters is refused

# The only functions that may be used, by their prefix in the file. None is volatile, and none
# needs a range where we have an array, as RANK and COUNTIF do.
_BY_PREFIX = {
    "": "ABS ADDRESS AND COLUMN COLUMNS COUNTA EXP FIXED GAMMADIST GAMMALN IF IFERROR INDEX INT "
    "ISERROR ISNUMBER ISREF ISTEXT LEFT LN LOWER MATCH MAX MEDIAN MIN MMULT MOD NA NORMSDIST NOT "
    "OR PI ROUND ROUNDUP ROW ROWS SEARCH SIGN SQRT SUBSTITUTE SUM SUMPRODUCT TANH TRANSPOSE",
    "_xlfn.": "ANCHORARRAY BETA.DIST BETA.INV BINOM.DIST BINOM.INV BITXOR BYCOL BYROW DROP EXPAND "
    "GAMMA.INV HSTACK IFNA ISOMITTED LAMBDA LET MAP NORM.S.INV PERCENTILE.INC REDUCE SCAN SEQUENCE "
    "SORTBY SWITCH TAKE TEXTSPLIT TOCOL TOROW UNIQUE VSTACK WRAPROWS XMATCH",
    "_xlfn._xlws.": "FILTER SORT",
}
PREFIXES = {name: prefix for prefix, names in _BY_PREFIX.items() for name in names.split()}

_WANT_ONE_VALUE = {"MAP", "SCAN", "BYROW", "BYCOL"}
_ELEMENTWISE = {"", "ABS", "EXP", "IF", "IFERROR", "IFNA", "INT", "LN", "SIGN", "SQRT", "TANH"}
_GIVE_ARRAYS = _WANT_ONE_VALUE | set(
    "{ DROP EXPAND FILTER HSTACK MMULT SEQUENCE SORT SORTBY TAKE TEXTSPLIT TOCOL TOROW "  # noqa: SIM905
    "TRANSPOSE UNIQUE VSTACK WRAPROWS".split()
)
_LIKE_A_CELL = re.compile(r"[a-z]{1,3}\d+|r\d*(c\d*)?|c\d*|true|false", re.IGNORECASE)
_PREFIX = re.compile(r"^(_xl\w\w\.)+")


@dataclass
class _Node:
    """An operand, or a call or bracket with its arguments, each the list of its operands."""

    text: str
    is_name: bool = False
    arguments: list[list["_Node"]] = field(default_factory=list)

    @property
    def name(self) -> str:
        return _PREFIX.sub("", self.text)


def faults_of_name(name: str, formula: str, comment: str, names: Mapping[str, str]) -> list[str]:
    """Return what Excel would refuse in a defined name. `names` has every name's formula."""
    found = ["the name looks like a cell"] * bool(_LIKE_A_CELL.fullmatch(name))
    found += [f"the comment is over {_TEXT} characters"] * (len(comment) > _TEXT)
    return found + faults(formula, names)


def faults(formula: str, names: Mapping[str, str]) -> list[str]:
    """Return what Excel would refuse in a formula, as the file spells it."""
    found = [f"it is over {_LENGTH:,} characters"] * (len(formula) > _LENGTH)
    try:
        return found + list(_Checker(names).faults(_parsed(formula), {}, 0))
    except IndexError:
        return ["its brackets do not match"]


def _parsed(formula: str) -> list[_Node]:
    opened = [_Node("", arguments=[[]])]
    for token in Tokenizer("=" + formula).items:
        if token.subtype == Token.OPEN:
            opened.append(_Node(token.value.removesuffix("("), arguments=[[]]))
            opened[-2].arguments[-1].append(opened[-1])
        elif token.subtype == Token.CLOSE:
            opened.pop()
        elif token.type == Token.SEP:
            opened[-1].arguments.append([])
        elif token.type == Token.OPERAND:
            opened[-1].arguments[-1].append(_Node(token.value, token.subtype == Token.RANGE))
    if len(opened) != 1:
        raise IndexError
    return opened[0].arguments[0]


Scope = dict[str, bool]
"""The variables in reach, in lower case, and whether each is sure to be an array."""


@dataclass
class _Checker:
    names: Mapping[str, str]

    def faults(self, operands: list[_Node], scope: Scope, level: int) -> Iterator[str]:
        for node in operands:
            if node.text.startswith('"') and len(node.text) - 2 > _TEXT:
                yield f"a text is over {_TEXT} characters"
            is_call = bool(node.arguments) and node.text not in ("", "{")
            if node.is_name or is_call:
                yield from self._of_name(node, scope)
            if level + is_call > _LEVELS:
                yield f"calls nest over {_LEVELS} levels deep"
            elif node.name in ("LET", "LAMBDA") and is_call:
                yield from self._of_binding(node, scope, level + 1)
            else:
                for argument in node.arguments:
                    yield from self.faults(argument, scope, level + is_call)
            if node.name in _WANT_ONE_VALUE and self._is_array(node.arguments[-1], scope):
                yield f"{node.name} would make an array of arrays"

    def _of_name(self, node: _Node, scope: Scope) -> Iterator[str]:
        if node.text.startswith("_xlpm."):
            if node.name.lower() not in scope:
                yield f"{node.name} is not defined"
        elif node.name.lower() in scope and node.name not in self.names:
            yield f"{node.text} lacks _xlpm., or is hidden by a variable"
        elif node.text in self.names:
            if node.arguments:
                wanted = _parsed(self.names[node.text])[0].arguments[:-1]
                least = sum(each[0].text.startswith("_xlpm.") for each in wanted)
                if not least <= len(node.arguments) <= len(wanted):
                    yield f"{node.text} does not take {len(node.arguments)} arguments"
        elif not node.arguments:
            if not re.fullmatch(r"(.+!)?[$A-Z]+[$\d]+(:[$A-Z]+[$\d]+)?", node.text):
                yield f"{node.text} is not defined"
        elif node.name not in PREFIXES:
            yield f"{node.name} is not among the functions that are known to be safe"
        elif node.text != PREFIXES[node.name] + node.name:
            yield f"{node.text} must be spelt {PREFIXES[node.name]}{node.name}"

    def _of_binding(self, node: _Node, scope: Scope, level: int) -> Iterator[str]:
        *heads, body = node.arguments
        is_let, scope, own = node.name == "LET", dict(scope), list[str]()
        if is_let and (len(heads) % 2 or len(heads) > 2 * _LET_NAMES):
            yield f"a LET needs up to {_LET_NAMES} pairs of a name and a value, and then a result"
            return
        declared = [each[0] for each in heads[:: 1 + is_let]]
        kinds = [each.text.removesuffix(each.name) for each in declared]
        if set(kinds) - {"_xlpm.", "_xlpm." if is_let else "_xlop."}:
            yield "a variable lacks its prefix"
        if kinds != sorted(kinds, reverse=True):
            yield "a required parameter follows an optional one"
        for at, variable in enumerate(declared):
            name, value = variable.name.lower(), heads[2 * at + 1] if is_let else []
            if _LIKE_A_CELL.fullmatch(name) or "." in name or name in own:
                yield f"{variable.name} cannot name a variable here"
            yield from self.faults(value, scope, level)
            own.append(name)
            scope[name] = self._is_array(value, scope)
        yield from self.faults(body, scope, level)

    def _is_array(self, operands: list[_Node], scope: Scope) -> bool:
        """Tell whether an expression, or the function that it is, can be seen to give an array."""
        return any(self._gives_array(node, scope) for node in operands)

    def _gives_array(self, node: _Node, scope: Scope) -> bool:
        if node.text.startswith("_xlpm."):
            return scope.get(node.name.lower(), False)
        if not node.arguments:
            return False
        if node.text in self.names:
            return self._is_array(_parsed(self.names[node.text]), {})
        if node.name in ("LET", "LAMBDA"):
            *heads, body = node.arguments
            scope, is_let = dict(scope), node.name == "LET"
            for at in range(0, len(heads), 1 + is_let):
                scope[heads[at][0].name.lower()] = is_let and self._is_array(heads[at + 1], scope)
            return self._is_array(body, scope)
        if node.name == "INDEX":  # a 0 asks for a whole row or column
            return any([x.text for x in each] == ["0"] for each in node.arguments[1:])
        if node.name in _ELEMENTWISE:
            return any(self._is_array(each, scope) for each in node.arguments)
        return node.name in _GIVE_ARRAYS
