"""Syntax trees back to text."""

from epilag.equations.syntax._ast import Call, Comparison, Name, Node, Number, Power, Product, Sum


def formula_text(node: Node) -> str:
    """Text that parses back to the same tree."""
    match node:
        case Number(text) | Name(text):
            return text
        case Call(name, arguments):
            return f"{name}({', '.join([formula_text(each) for each in arguments])})"
        case Sum([(_, operand)]):
            return f"-{_operand(operand, Product)}"
        case Sum(terms):
            return "".join([f" {sign} {_operand(term)}" for sign, term in terms])[3:]
        case Product(factors):
            return "".join([how + _operand(factor, Product) for how, factor in factors])[1:]
        case Power(base, exponent):
            kinds = Sum, Product, Power
            return f"{_operand(base, *kinds)}^{_operand(exponent, *kinds)}"
        case Comparison(left, operator, right):
            return f"{formula_text(left)} {operator} {formula_text(right)}"


def _operand(node: Node, *bracketed: type) -> str:
    is_loose = isinstance(node, bracketed) or (isinstance(node, Sum) and len(node.terms) > 1)
    return f"({formula_text(node)})" if is_loose else formula_text(node)


def number_text(value: float) -> str:
    """The shortest text that reads back as the same float."""
    return repr(float(value)).removesuffix(".0")
