"""The page's ES modules as one script: a hundred requests are slow, and a file can import nothing.

Each module becomes a function that returns its exports. That is enough for the forms that they
use: named imports, no cycles, and no export that is assigned again.
"""

import posixpath
import re
from collections.abc import Mapping

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "(\.[^"]+)";', re.M)
_EXPORT = re.compile(
    r"^export (?=(?:async function|function|class|const) \[?([\w$]+(?:, [\w$]+)*))", re.M
)
_LEFT_OVER = re.compile(r"^(?:import|export)\b.*", re.M)


def joined_modules(files: Mapping[str, bytes], entry: str) -> str:
    """`entry` and all that it imports, each after its own imports."""
    joined: dict[str, str] = {}

    def add(name: str) -> None:
        def binding(found: re.Match[str]) -> str:
            imported = posixpath.normpath(posixpath.join(posixpath.dirname(name), found[2]))
            if imported not in joined:
                add(imported)
            return f'const {found[1].replace(" as ", ": ")} = MODULES["{imported}"];'

        text = _IMPORT.sub(binding, files[name].decode())
        exports, text = _EXPORT.findall(text), _EXPORT.sub("", text)
        if other := _LEFT_OVER.search(text):
            raise ValueError(f"{name} cannot be joined with the others, because of: {other[0]}")
        body = f"{text}return {{ {', '.join(exports)} }};"
        joined[name] = f'MODULES["{name}"] = (() => {{\n{body}\n}})();\n'

    add(entry)
    return '"use strict";\nconst MODULES = {};\n' + "".join(joined.values())
