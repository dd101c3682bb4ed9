"""Reading a file that is given by its name in a collection, or by its path."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from epilag._errors import InputError, suggestion


def read_source(
    source: str | PathLike[str], known: Mapping[str, Path], kind: str, max_bytes: int = -1
) -> tuple[Path, bytes]:
    """The file's path, and its content or as much of it as is asked for."""
    path = known[source] if isinstance(source, str) and source in known else Path(source)
    try:
        with path.open("rb") as file:
            return path, file.read(max_bytes)
    except FileNotFoundError:
        raise InputError(
            f"There is no {kind} or file named '{source}'. {suggestion(str(source), known)}"
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"The {kind} file cannot be read: {error}.") from None
