"""Our formulas as LibreOffice needs them in an .xlsx."""

import re

from supersenior_addin.xlsx.package import Package
from supersenior_addin.xlsx.patching import element_pattern, rewrite_formulas
from supersenior_addin.xlsx.tokens import Token, joined, rename_calls, tokenize
from supersenior_udfs.calls.registry import FUNCTIONS

SERVICE = "org.supersenior.Functions"
_WORD = re.compile(r"\w+")


def for_libreoffice(package: Package) -> Package:
    """A copy of a workbook that calculates through the extension. Calc would show stored results, so it has none."""
    parts = [package.workbook_part, *package.related(package.workbook_part, "worksheet")]
    renamed = {part: rewrite_formulas(package.text(part), _for_calc) for part in parts}
    return package.with_parts({part: element_pattern("c").sub(_uncalculated, xml) for part, xml in renamed.items()})


def _for_calc(formula: str) -> str:
    """Calc does not resolve our bare names in an .xlsx."""
    if FUNCTIONS.keys().isdisjoint(_WORD.findall(formula.upper())):  # as most formulas are
        return formula
    return rename_calls(_with_comparable_text(formula), lambda name: f"{SERVICE}.{name}" if name in FUNCTIONS else None)


def _with_comparable_text(formula: str) -> str:
    """Calc cannot look up the text in an add-in's table until it has made a copy of its own, as INDEX and & do."""
    tokens: list[Token] = []
    unclosed: list[tuple[str, int]] = []  # each open bracket's function, and where it starts
    for token in tokenize(formula):
        tokens.append(token)
        if token.kind == "call" or token.text == "(":
            unclosed.append((token.function, len(tokens) - 1))
        elif token.text == ")" and unclosed:
            name, start = unclosed.pop()
            reader = unclosed[-1][0] if unclosed else ""
            if name in FUNCTIONS and FUNCTIONS[name].returns_table and reader != "INDEX" and reader not in FUNCTIONS:
                table = joined(tokens[start:])
                tokens[start:] = tokenize(f'IF(ISTEXT({table}),{table}&"",{table})')
    return joined(tokens)


def _uncalculated(cell: re.Match[str]) -> str:
    if not element_pattern("f").search(cell[0]):
        return cell[0]
    return re.sub(r'\A([^>]*?) t="\w+"', r"\1", element_pattern("v").sub("", cell[0]))
