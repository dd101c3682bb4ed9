"""Seeded random formulas and damaged texts, for the property tests."""

from epilag.equations.syntax._ast import Call, Comparison, Name, Number, Power, Product, Sum

_NUMBERS = ("0", "1", "2", "0.5", "16", "3.", ".25", "1e-3", "1e300")
_FUNCTIONS = ("exp", "ln", "sqrt", "sin", "tan", "atan", "acos", "cosh", "abs", "heav", "sign")
_SCRAPS = (
    *"()[]{}+-*/^='\"#,;:.<>&|!@\\\n\r\t\0 _01etdxβτ₁²−′·\ufeff\ud800",
    *("(t - 1)", "(0)", "/dt", "if(", "gamma_delay(", "delay(", "1e999", '"""', "par ", "init "),
    *("aux ", "infected: ", "history x: ", "[states]", "x = ", "true", "\n[[presets]]\n"),
)


def random_tree(random, depth):
    def part():
        return random_tree(random, depth - 1)

    def pairs(operators):
        rest = [(random.choice(operators), part()) for _ in range(random.randint(1, 2))]
        return ((operators[0], part()), *rest)

    def test():
        return Comparison(part(), random.choice(["<", "<=", ">", ">="]), part())

    leaves = [
        lambda: Number(random.choice(_NUMBERS)),
        lambda: Name(random.choice("xxyab"), 0),
        lambda: Name(random.choice("xyt"), 0),
        lambda: Call("x", (Sum((("+", Name("t", 0)), ("-", Name("a", 0)))),), 0),
        lambda: Product((("*", Name("x", 0)), ("/", Name("x", 0)))),  # exactly 1 to SymEngine
    ]
    branches = [
        lambda: Sum(pairs("+-")),
        lambda: Sum((("-", part()),)),
        lambda: Product(pairs("*/")),
        lambda: Power(part(), part()),
        lambda: Call(random.choice(_FUNCTIONS), (part(),), 0),
        lambda: Call(random.choice(["max", "min"]), (part(), part()), 0),
        lambda: Call("if", (test(), part(), part()), 0),
    ]
    return random.choice(branches if depth > 0 and random.random() < 0.8 else leaves)()


def damaged(text, random):
    for _ in range(random.randint(1, 3)):
        start = random.randrange(len(text))
        text = text[:start] + random.choice(_SCRAPS) + text[start + random.choice([0, 0, 1, 5]) :]
    return text
