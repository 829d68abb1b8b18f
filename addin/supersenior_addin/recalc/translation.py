"""From a formula as a file stores it to one that formualizer calculates as Excel would.

The gaps are filled by calls back into Python, which `engine.py` and `supplied.py` name.
"""

import functools
from dataclasses import dataclass, field

from supersenior_addin.libreoffice.formulas import SERVICE
from supersenior_addin.recalc import cell_functions, engine
from supersenior_addin.recalc.conditionals import Conditionals, RangeArgument
from supersenior_addin.recalc.criteria import DATABASE_FUNCTIONS
from supersenior_addin.recalc.excel_functions import (
    ARGUMENT_KINDS,
    CRITERIA,
    GIVE_ARRAYS,
    KEEP_SHAPE,
    MAY_GIVE_REFERENCES,
    PAIR_RANGES,
    REPEATED_BY_ENGINE,
    RESULT_KINDS,
    SINGLE_ARGUMENTS,
    WHEN_OMITTED,
)
from supersenior_addin.recalc.expression import Expression, as_operands
from supersenior_addin.recalc.references import Origin, resolved
from supersenior_addin.recalc.refusals import check_call
from supersenior_addin.recalc.supplied import call_text
from supersenior_addin.recalc.tree import Group, Node, Untranslatable, only_token, parsed, split
from supersenior_addin.xlsx.addresses import LAST_COLUMN, LAST_ROW, Extent, Place, cell_name
from supersenior_addin.xlsx.tokens import Token
from supersenior_udfs.calls.arguments import Range
from supersenior_udfs.calls.registry import FUNCTIONS

_LONG_RANGE = 10_000  # rows
_LONGEST_TEXT = 1_000_000  # some calls repeat their arguments, so nesting them multiplies the length


@dataclass(frozen=True)
class Layout:
    """How far each sheet is used, spills included, and the spills that are too large for formualizer to know of."""

    last_rows: dict[str, int]
    large_spills: dict[tuple[str, Place], Extent] = field(default_factory=dict)


@dataclass
class Translator:
    """Translates one formula, and notes what it uses. If it `follows_spills`, do it again when one changes size."""

    origin: Origin
    site: int
    layout: Layout
    conditionals: Conditionals
    functions: set[str] = field(default_factory=set)
    references: list[Token] = field(default_factory=list)
    undefined_names: list[str] = field(default_factory=list)
    follows_spills: bool = False
    _calls: int = 0

    def translate(self, formula: str, is_array: bool) -> Expression:
        return self._expression(parsed(resolved(formula, self.origin)), single=not is_array)

    def _expression(self, nodes: list[Node], single: bool) -> Expression:
        """Where one value is wanted (`single`), a range stands for its cell in line with the formula."""
        if len(nodes) == 1:
            return self._node(nodes[0], single)
        present = {node.text for node in nodes if isinstance(node, Token) and node.kind == "symbol"}
        for symbols, kind in (("<>=", "="), ("&", "t"), ("+-*/^%", "n")):  # in order of precedence
            if present.isdisjoint(symbols):
                continue
            runs = list(split(nodes, symbols))
            if all(symbol in "+" and not run for symbol, run in runs[:-1]) and runs[-1][0] == "+":
                return self._expression(runs[-1][1], single)  # a leading plus converts nothing
            operands = as_operands([self._operand(run, single) for _, run in runs], kind)
            text = "".join([symbol + operand.text for (symbol, _), operand in zip(runs, operands, strict=True)])
            return Expression(text, any(operand.may_be_array for operand in operands), kind.replace("=", "l"))
        return self._term(nodes, single)

    def _term(self, nodes: list[Node], single: bool) -> Expression:
        if len(nodes) > 1:
            nodes = _with_spill_marks_as_calls(nodes)
        joins_ranges = Token("symbol", ":") in nodes
        pieces = [self._node(node, single and not joins_ranges) for node in nodes]
        if len(pieces) == 1:
            return pieces[0]
        return Expression("".join(piece.text for piece in pieces), joins_ranges or any(p.may_be_array for p in pieces))

    def _operand(self, nodes: list[Node], single: bool) -> Expression:
        return self._expression(nodes if single or len(nodes) > 1 else self._trimmed(nodes), single)

    def _node(self, node: Node, single: bool) -> Expression:
        if isinstance(node, Group):
            return self._group(node, single)
        if node.kind == "reference":
            return self._reference(node, single)
        if node.kind == "number":
            return Expression(node.text, kind="n", is_typed_number=True)
        if node.kind != "name":
            return Expression(node.text, kind="t" if node.kind == "text" else "")
        if node.text.upper() in ("TRUE", "FALSE"):
            return Expression(node.text, kind="l")
        if "LET" not in self.functions:
            self.undefined_names.append(node.text)
        return Expression(node.text, may_be_array=True)

    def _reference(self, token: Token, single: bool) -> Expression:
        self.references.append(token)
        sheet, extent = self.origin.target(token)
        prefix = engine.prefix(sheet) if token.prefix else ""
        if (is_cell := extent.size == 1) or not single:
            return Expression(prefix + _with_dollars(token.text), not is_cell, may_be_reference=True, is_cell=is_cell)
        row = extent.top if extent.height == 1 else self.origin.place[0]
        column = extent.left if extent.width == 1 else self.origin.place[1]
        if not extent.holds((row, column)):
            return Expression("#VALUE!")
        return Expression(prefix + cell_name((row, column)), may_be_reference=True, is_cell=True)

    def _group(self, group: Group, single: bool) -> Expression:
        function = our_name(called := group.function) or called
        self.functions.add(function)
        arguments = [] if group.arguments == [[]] else group.arguments
        if function in FUNCTIONS:
            return self._our_call(function, arguments)
        if function == "SINGLE" and len(arguments) == 1:
            value = self._expression(arguments[0], single=True)
            text = f"@({value.text})" if value.may_be_array else f"({value.text})"
            return value._replace(text=text, may_be_array=False)
        if function == "ANCHORARRAY" and (spill := self._large_spill(arguments)):
            return self._reference(spill, single=False)
        if function in ("ROW", "COLUMN", "ROWS", "COLUMNS") and (reference := _only_reference(arguments)):
            if function == "ROW":
                reference = self._trimmed_reference(reference)
            return _position(function, self.origin.target(reference)[1], single)
        check_call(function, arguments, self.origin)
        if function == "{":
            return Expression("{" + ",".join(self._term(nodes, False).text for nodes in arguments) + "}", True)
        if function == "(":
            inner = self._expression(arguments[0] if arguments else [], single)
            return inner._replace(text=f"({inner.text})")
        if function in CRITERIA:
            return self._conditional(function, arguments, single)
        if function in DATABASE_FUNCTIONS and len(arguments) == 3:
            texts = ",".join(self._expression(self._trimmed(nodes), single=False).text for nodes in arguments)
            return Expression(f'{engine.DATABASE}({self._new_call()},"{function}",{texts})')
        return self._excel_call(function, arguments, single)

    def _excel_call(self, function: str, arguments: list[list[Node]], single: bool) -> Expression:
        kinds, result = ARGUMENT_KINDS.get(function, "."), RESULT_KINDS.get(function, "")
        singles = SINGLE_ARGUMENTS.get(function, ())
        parts = []
        for index, nodes in enumerate(arguments):
            by_cell = index in singles or function in REPEATED_BY_ENGINE
            pairs_up = len(nodes) == 1 and (function in PAIR_RANGES or (by_cell and not single))
            part = self._expression(self._trimmed(nodes) if pairs_up else nodes, single and by_cell)
            kind = kinds[index] if index < len(kinds) else kinds[-1]
            if nodes:
                parts.append(part.converted(kind))
            else:
                parts.append(Expression(WHEN_OMITTED.get((function, index), '""' if kind == "t" else "")))
        if function in ("PRICE", "YIELD") and len(parts) > 1:
            parts[1] = parts[1]._replace(text=self._of_cells(cell_functions.BOND_MATURITY, parts[1].text))
        each_text = [part.text for part in parts]
        texts = ",".join(each_text)
        if len(texts) > _LONGEST_TEXT:
            raise Untranslatable("is too long for recalc; use helper cells")
        repeats = any(part.may_be_array for index, part in enumerate(parts) if index in singles)
        if function in cell_functions.NAMES:
            cell_functions.check_count(function, len(parts))
            return Expression(self._of_cells(function, texts), repeats, result)
        if repeats:
            return Expression(f'{engine.REPEATED}("{function}",{texts})', True, result)
        gives_array = (
            function in GIVE_ARRAYS
            or (function in KEEP_SHAPE and any(part.may_be_array for part in parts))
            or (function == "INDEX" and not self._picks_one_cell(arguments))
        )
        text = call_text(function, each_text)
        refers = function in MAY_GIVE_REFERENCES and any(part.may_be_reference for part in parts)
        return Expression(text, gives_array, result, refers)

    def _conditional(self, function: str, arguments: list[list[Node]], single: bool) -> Expression:
        places = CRITERIA[function]
        has_own_target = function in ("SUMIF", "AVERAGEIF") and len(arguments) == 3
        if has_own_target and not arguments[2]:
            arguments = arguments[:2]
        elif has_own_target:
            arguments = [*arguments[:2], self._sized_like(arguments[2], arguments[0])]
        elif len(arguments) - 1 not in places:
            raise Untranslatable(f"gives {function} the wrong number of arguments; each range needs one criterion")
        ranges = {place: self._range(nodes) for place, nodes in enumerate(arguments) if place not in places}
        criteria = {p: self._operand(nodes, single) for p, nodes in enumerate(arguments) if p in places}
        texts = ",".join((ranges[p].text if p in ranges else criteria[p].text) for p in range(len(arguments)))
        text = f"{engine.CONDITIONAL}({self._new_call()},{self.conditionals.add(function, ranges)},{texts})"
        return Expression(text, any(criterion.may_be_array for criterion in criteria.values()), "n")

    def _sized_like(self, nodes: list[Node], model: list[Node]) -> list[Node]:
        """SUMIF takes only the first cell of its last range, and the size of its first."""
        if not ((reference := _only_reference([nodes])) and (other := _only_reference([model]))):
            return nodes
        size = self.origin.target(other)[1]
        extent = Extent.at(self.origin.target(reference)[1][:2], size.height, size.width)
        extent = extent._replace(bottom=min(extent.bottom, LAST_ROW), right=min(extent.right, LAST_COLUMN))
        return [reference._replace(text=str(extent))]

    def _range(self, nodes: list[Node]) -> RangeArgument:
        if reference := _only_reference([nodes]):
            self.references.append(reference)
            sheet, extent = self.origin.target(reference)
            text = engine.prefix(sheet) + self._trimmed_reference(reference).text.replace("$", "")
            return self.conditionals.reference(text, (extent.height, extent.width))
        known = len(self.references)
        text = self._expression(nodes, single=False).text
        is_long = any(self.origin.target(token)[1].size > _LONG_RANGE for token in self.references[known:])
        return RangeArgument(text, may_be_cut=is_long or "INDIRECT(" in text)

    def _of_cells(self, function: str, texts: str) -> str:
        return f'{engine.OF_CELLS}({self._new_call()},"{function}",{texts})'

    def _new_call(self) -> str:
        self._calls += 1
        return f"{self.site},{self._calls}"

    def _our_call(self, name: str, arguments: list[list[Node]]) -> Expression:
        function = FUNCTIONS[name]
        takes_range = [isinstance(parameter.kind, Range) for parameter in function.parameters]
        texts, spills = [f'{self._new_call()},"{name}"'], function.returns_table
        for index, nodes in enumerate(arguments):
            is_table = index < len(takes_range) and takes_range[index]
            argument = self._expression(self._trimmed(nodes) if len(nodes) == 1 else nodes, single=False)
            spills |= argument.may_be_array and not is_table
            texts.append(argument.text or '""')  # formualizer would pass an omitted argument as 0
        return Expression(f"{engine.CALL}({','.join(texts)})", spills)

    def _trimmed(self, nodes: list[Node]) -> list[Node]:
        return [self._trimmed_reference(n) if isinstance(n, Token) and n.kind == "reference" else n for n in nodes]

    def _trimmed_reference(self, reference: Token) -> Token:
        """A long range cut at its sheet's last used row: formualizer would go through a million blank ones."""
        sheet, extent = self.origin.target(reference)
        if extent.height <= _LONG_RANGE:
            return reference
        self.follows_spills = True
        bottom = min(extent.bottom, max(self.layout.last_rows[sheet.name], extent.top + 1))
        return reference._replace(text=str(extent._replace(bottom=bottom)))

    def _picks_one_cell(self, arguments: list[list[Node]]) -> bool:
        if [] in arguments or [Token("number", "0")] in arguments:
            return False
        source = _only_reference(arguments[:1])
        extent = self.origin.target(source)[1] if source else None
        return len(arguments) > 2 or bool(extent and 1 in (extent.height, extent.width))

    def _large_spill(self, arguments: list[list[Node]]) -> Token | None:
        if not (anchor := _only_reference(arguments)):
            return None
        self.follows_spills = True
        sheet, extent = self.origin.target(anchor)
        spill = self.layout.large_spills.get((sheet.name, extent[:2]))
        return anchor._replace(text=str(spill)) if spill else None


@functools.lru_cache(2**10)
def our_name(function: str) -> str | None:
    """Which of our functions a call means. LibreOffice saves each under its extension's name."""
    name = function.removeprefix(SERVICE.upper() + ".")
    return name if name in FUNCTIONS else None


@functools.lru_cache(2**12)
def _with_dollars(reference: str) -> str:
    """The range by its corners, with its $ signs if it was written so.

    They show formualizer which formulas are copies of one, which it then tracks as a block. Without them, each cell of
    a spill costs a walk through every formula that depends on it.
    """
    corners = str(Extent.parse(reference))
    return reference if reference.replace("$", "") == corners else corners


def _only_reference(arguments: list[list[Node]]) -> Token | None:
    token = only_token(arguments[0]) if len(arguments) == 1 else None
    return token if token and token.kind == "reference" else None


def _position(function: str, extent: Extent, single: bool) -> Expression:
    """Known without the cells' values, so that ROWS(A$1:A9) in A9 is no circular reference."""
    down = function.startswith("ROW")
    first, count = (extent.top, extent.height) if down else (extent.left, extent.width)
    if function.endswith("S") or single or count == 1:
        return Expression(str(count if function.endswith("S") else first), kind="n")
    return Expression(f"SEQUENCE({count},1,{first})" if down else f"SEQUENCE(1,{count},{first})", True, "n")


def _with_spill_marks_as_calls(nodes: list[Node]) -> list[Node]:
    """A1# and @A1:A9 as files store them: ANCHORARRAY(A1) and SINGLE(A1:A9)."""
    result: list[Node] = []
    for node in nodes:
        if result and node == Token("symbol", "#"):
            result[-1] = Group(Token("call", "ANCHORARRAY("), [[result[-1]]])
        elif result and result[-1] == Token("symbol", "@"):
            result[-1] = Group(Token("call", "SINGLE("), [[node]])
        else:
            result.append(node)
    return result
