"""The text that a model was typed as, kept as comments at the end of its file.

So a link gives back the values, comments and order that the file's tables cannot hold, and any
version reads the file. Nearly every line repeats the file, and costs a link only a few letters.
"""

import re

from epilag.equations._limits import MAX_BYTES

_HEADING = "\n# Typed as\n"
_COMMENTS = re.compile(r"(?:#[^\x00-\x08\x0a-\x1f\x7f]*+\n)++")  # TOML allows no other characters


def with_typed_text(file: str, typed: str) -> str:
    """The file as it is, if the text does not fit."""
    comments = "".join(f"#{line}\n" for line in typed.split("\n"))
    longer = file + _HEADING + comments
    return longer if _COMMENTS.fullmatch(comments) and len(longer.encode()) <= MAX_BYTES else file


def split_typed_text(file: str) -> tuple[str, str]:
    """The file without it, and the text. Anyone may have changed the one without the other."""
    before, heading, comments = file.rpartition(_HEADING)
    if not (heading and _COMMENTS.fullmatch(comments)):
        return file, ""
    return before, "\n".join(line[1:] for line in comments[:-1].split("\n"))
