"""A translated part of a formula, and what is known of its value."""

from typing import NamedTuple

from supersenior_addin.recalc.supplied import CONVERSIONS

_KIND_TESTS = {"n": "ISNUMBER", "t": "ISTEXT", "l": "ISLOGICAL"}
_NEEDS_NO_CONVERTING = {("l", "n"), ("s", "n"), ("z", "n"), ("=", "l")}  # the kind wanted, and the kind given


class Expression(NamedTuple):
    """`kind` is n, t or l where the value, errors apart, can only be a number, text or a logical."""

    text: str
    may_be_array: bool = False
    kind: str = ""
    may_be_reference: bool = False
    is_cell: bool = False
    is_typed_number: bool = False

    def converted(self, kind: str) -> "Expression":
        """As an argument of one of the `ARGUMENT_KINDS`. formualizer's own conversions are not Excel's."""
        if not self.text or kind in (".", self.kind) or (kind, self.kind) in _NEEDS_NO_CONVERTING:
            return self
        if kind in "sc" and (self.may_be_array or self.may_be_reference):
            return self
        if kind in "sc":
            number = self.converted("n")
            return number if kind == "s" else Expression(f'IFERROR({number.text},"")')
        text = f"{CONVERSIONS[kind]}({self.text})"
        if self.is_cell and kind in _KIND_TESTS:  # most hold the right kind, and a call into Python is slow
            text = f"IF({_KIND_TESTS[kind]}({self.text}),{self.text},{text})"
        return Expression(text, self.may_be_array, kind)


def as_operands(operands: list[Expression], kind: str) -> list[Expression]:
    """The operands of an expression such as A1+B1-2, converted to the `kind` that its operators take.

    A conversion is a slow call into Python, so it is left out where formualizer already does as Excel does.
    """
    written = [operand.text for operand in operands if operand.text]
    is_test_for_blank = len(written) == 2 and '""' in written

    def is_ready(operand: Expression) -> bool:
        if kind == "=":
            return operand.is_typed_number or operand.text == '""' or (operand.is_cell and is_test_for_blank)
        return kind == "n" and operand.kind == "l"

    return [operand if is_ready(operand) else operand.converted(kind) for operand in operands]
