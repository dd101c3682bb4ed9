"""A file as the text after "#model=" or "#lesson=". Links store this: see docs/using/links.md."""

import base64
import re
import zlib
from functools import lru_cache

from epilag import InputError
from epilag.equations import MAX_BYTES, Model, parse_file

FORMAT = "1"
MAX_ENCODED_LENGTH = 2 * MAX_BYTES
_ASK_AGAIN = "Ask for the link again, and copy all of it."


@lru_cache(maxsize=32)
def packed(text: str) -> str:
    compressed = zlib.compress(text.encode(), 9)
    return f"{FORMAT}.{base64.urlsafe_b64encode(compressed).decode().rstrip('=')}"


def unpacked(encoded: str, kind: str = "model") -> str:
    """zlib's own end mark and checksum show a link that was cut or changed."""
    damaged = f"The {kind} in this link is damaged. {_ASK_AGAIN}"
    too_long = f"The {kind} in this link is longer than {MAX_BYTES // 1024} kB, which is the limit."
    if not encoded:
        raise InputError(f"This link has lost its {kind}, the part after “#”. {_ASK_AGAIN}")
    if len(encoded) > MAX_ENCODED_LENGTH:
        raise InputError(too_long)
    # Punctuation after the code is from the sentence that the link stood in.
    found = re.fullmatch(r"([0-9]{1,4})\.([A-Za-z0-9_-]*)[.,;:!?)\]>]*", encoded)
    if not found:
        raise InputError(damaged)
    version, letters = found.groups()
    if version != FORMAT:
        raise InputError(
            f"The {kind} in this link has format {version}, and this server reads format "
            f"{FORMAT}. Upgrade epilag."
        )
    letters = letters[:-1] if len(letters) % 4 == 1 else letters  # one letter is not a byte
    stream = zlib.decompressobj()
    try:
        content = stream.decompress(base64.urlsafe_b64decode(letters + "=="), MAX_BYTES + 1)
        if len(content) <= MAX_BYTES and stream.eof:
            return content.decode()
    except (zlib.error, UnicodeDecodeError):
        raise InputError(damaged) from None
    if len(content) > MAX_BYTES:
        raise InputError(too_long)
    raise InputError(f"The {kind} in this link was cut short. {_ASK_AGAIN}")


def model_in(encoded_model: str) -> Model:
    text = unpacked(encoded_model)
    try:
        return parse_file(text)
    except InputError as error:
        raise InputError(f"The model in this link cannot be used. {error}") from None
