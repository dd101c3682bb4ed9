"""The models that this server offers: the catalogue, and those of a teacher's folder."""

import logging
import os
from functools import cache
from pathlib import Path
from typing import NamedTuple

from epilag import InputError
from epilag._folder import VARIABLE, name_of, teachers_files
from epilag.equations import Model, load, named_models
from epilag.studies import lessons
from layouts.common.view_state import OWN

FIRST_MODEL = "sism"
_TAKEN = (OWN, "health", "assets")  # addresses that mean something else


class Offer(NamedTuple):
    """By name. `faults` say why a teacher's file was left out."""

    models: dict[str, Model]
    teachers: list[str]
    faults: dict[str, str]


@cache
def offer() -> Offer:
    """The opening model's family comes first."""
    log = logging.getLogger("epilag")
    files, added = named_models(), teachers_files()
    built_in = [name for name, path in files.items() if path not in added]
    built_in.sort(key=lambda name: not name.startswith(FIRST_MODEL))
    found = Offer({name: load(name) for name in built_in}, [], {})
    for path in added:
        name = name_of(path)
        is_taken = name in _TAKEN or files[name] != path
        try:
            if is_taken:
                raise InputError(f"The name “{name}” is taken. Rename the file.")
            found.models[name] = load(path)
            found.teachers.append(name)
        except InputError as error:
            fault = f"The file {path.name} was left out. {error}"
            found.faults[f"{name}{path.suffix}" if is_taken else name] = fault
    for path in teachers_files("lessons"):
        if lessons()[name_of(path)] != path:
            log.warning("The lesson %s was left out. Its name is taken: rename it.", path.name)
    if not Path(os.environ.get(VARIABLE, "").strip()).is_dir():
        log.warning("%s is not a folder, so no models were added.", VARIABLE)
    for fault in found.faults.values():
        log.warning(fault)
    return found


def is_offered(model: Model) -> bool:
    """Any other model came from a visitor, and gets only so much of the server's time."""
    return any(model.text == each.text for each in offer().models.values())
