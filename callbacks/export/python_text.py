"""Values as Python source. They enter it only through `repr`, so no user's text becomes code."""


class Source(str):
    """A variable of the script itself, to stand among values."""

    def __repr__(self) -> str:
        return str(self)


def literal(text: str) -> str:
    """One quoted line for each of the text's."""
    return "(\n" + "".join(f"    {line!r}\n" for line in text.splitlines(keepends=True)) + ")"


def call(function: str, *positional: str, **keywords: object) -> str:
    """A call with one argument a line. The `positional` ones are source already."""
    arguments = [*positional, *(f"{name}={value!r}" for name, value in keywords.items())]
    return f"{function}(\n" + "".join(f"    {each},\n" for each in arguments) + ")"


def drawing(name: str, result: str, **options: object) -> str:
    """One line that saves the figure of the variable `result`."""
    arguments = [result, *(f"{key}={value!r}" for key, value in options.items())]
    return f"save({name!r}, epilag.plot({', '.join(arguments)}))"
