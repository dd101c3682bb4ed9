"""Tables back to the text of a model file."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from epilag.equations.modelfile._positions import Source
from epilag.equations.syntax._unparse import number_text

SourceMapEntry = tuple[int | None, bool]
"""The line that some text came from, and whether its columns are still the same."""


@dataclass(frozen=True)
class GeneratedFile:
    """A model file made from other text."""

    text: str
    source_map: Mapping[int, SourceMapEntry]  # by line of `text`


def generate_file(
    content: Mapping[str, Any],
    equations_map: Sequence[SourceMapEntry] = (),
    entry_lines: Mapping[tuple[str, str], int | None] | None = None,
) -> GeneratedFile:
    """`equations_map` goes with the lines of the equations, `entry_lines` with (table, name)."""
    source = Source(file_text(content))
    first = source.position("equations", content["equations"])[0]
    source_map = dict(enumerate(equations_map, first)) if first else {}
    for (table, name), line in (entry_lines or {}).items():
        if here := source.entry_line(table, name):
            source_map[here] = line, False
    return GeneratedFile(source.text, source_map)


def file_text(content: Mapping[str, Any]) -> str:
    """TOML, laid out like the catalogue's files."""
    top, tables = [], []
    for key, value in content.items():
        if isinstance(value, dict):
            tables += ["", f"[{_key(key)}]", *pair_lines(value)]
        elif isinstance(value, list) and value and all(isinstance(x, dict) for x in value):
            tables += [
                line for each in value for line in ("", f"[[{_key(key)}]]", *pair_lines(each))
            ]
        elif key != "equations":
            top += pair_lines({key: value})
    return "\n".join([*top, block_lines("equations", content["equations"]), *tables, ""])


def block_lines(key: str, text: str) -> str:
    """Without escapes if it can be, so that an error's line and column can be found in the file."""
    quotes = next((x for x in ('"""', "'''") if _can_hold(x, text)), None)
    value = f"{quotes}\n{text}{quotes}" if quotes else _value(text)
    return f"{_key(key)} = {value}"


def _can_hold(quotes: str, text: str) -> bool:
    is_escaped = quotes[0] == '"' and "\\" in text
    return not (is_escaped or quotes in text or re.search(r"[\x00-\x08\x0b-\x1f\x7f]", text))


def pair_lines(table: Mapping[str, Any]) -> list[str]:
    return [f"{_key(key)} = {_value(value)}" for key, value in table.items()]


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(pair_lines(value))} }}" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return number_text(value) if isinstance(value, float) else str(value)
