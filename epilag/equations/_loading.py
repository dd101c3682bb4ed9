"""Finding model files, and loading them."""

import warnings
from os import PathLike
from pathlib import Path

from epilag._errors import InputError
from epilag._folder import with_teachers
from epilag._paths import dashboard_folder
from epilag._sources import read_source
from epilag.equations._infection_guess import is_plainly_epidemic, likely_infection
from epilag.equations._limits import checked_text
from epilag.equations._model import Model, parse_file
from epilag.equations.modelfile._encoding import MAX_FILE_BYTES, decoded
from epilag.equations.modelfile._writer import GeneratedFile
from epilag.equations.syntax._suggestions import Hint
from epilag.equations.xppaut._comments import read_comments
from epilag.equations.xppaut._import import from_ode


def parse_generated(generated: GeneratedFile) -> Model:
    """The model in a file that epilag wrote, with errors located in the text that it came from."""
    try:
        return parse_file(generated.text)
    except InputError as error:
        line, keeps_columns = generated.source_map.get(error.line or 0, (None, False))
        raise InputError(error.problem, line, error.column if keeps_columns else None) from None


def parse_ode(text: str, title: str = "") -> tuple[Model, list[Hint]]:
    """The model in an XPPAUT file, and notes on what was assumed or may come as a surprise."""
    generated, notes = from_ode(text, title)
    model, comments = parse_generated(generated), read_comments(checked_text(text))
    table = {} if comments.has_no_infected else likely_infection(model)
    if not (table and is_plainly_epidemic(model, f"{title}\n{comments.words}")):
        return model, notes
    generated, notes = from_ode(text, title, assumed=table)
    try:
        return parse_generated(generated), notes
    except InputError:  # the terms took it over the limit on size
        return model, notes[:-1]


def catalogue() -> dict[str, Path]:
    """The files of the models that come with epilag, and those in EPILAG_MODELS, by name."""
    files = (dashboard_folder() / "models").glob("*.toml")
    return with_teachers(dict(sorted((path.stem, path) for path in files)))


def named_models() -> dict[str, Path]:
    """The catalogue, and then the models that the example counts were drawn from."""
    files = (dashboard_folder() / "models" / "examples").glob("*.toml")
    return catalogue() | dict(sorted((path.stem, path) for path in files))


def templates() -> dict[str, Path]:
    """The files of small models to start one's own from, by name."""
    files = (dashboard_folder() / "models" / "templates").glob("*.toml")
    return dict(sorted((path.stem, path) for path in files))


def load(source: str | PathLike[str]) -> Model:
    """Load a model from the catalogue, a model file or an XPPAUT file.

    Parameters
    ----------
    source : str or path-like
        A name in the catalogue, such as "sism", or else the path of a file. A path that ends in
        ``.ode`` is read as an XPPAUT file, and any other as a TOML model file. The catalogue
        includes the model files in the folder that ``EPILAG_MODELS`` names.

    Returns
    -------
    Model
        The model, with the file's values.

    Raises
    ------
    InputError
        If there is no such model or file, or the file is not a valid model. The error gives the
        line and column where it can.

    Warns
    -----
    UserWarning
        Where an XPPAUT file may not mean what it seems to, as with a history of zero, and
        where its infected states or its unit of time were inferred.

    See Also
    --------
    parse : Read a model from text.
    to_text : Write a model.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.load("sism")
    >>> model.states
    ('I', 'S2', 'M')
    >>> model.values["tau"]
    50.0
    """
    if not isinstance(source, str | PathLike):
        raise InputError("load() takes a catalogue name or the path of a model file.")
    path, content = read_source(source, named_models(), "model", MAX_FILE_BYTES + 1)
    text = decoded(content, path.name)
    if path.suffix.lower() != ".ode":
        return parse_file(text)
    model, notes = parse_ode(text, path.stem)
    for note in notes:
        warnings.warn(f"{path.name}, line {note.line}: {note.message}", stacklevel=2)
    return model
