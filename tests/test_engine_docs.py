"""The examples and tables in the engine's manual are true."""

import doctest
import re
from pathlib import Path

import pytest

import epilag
from epilag.equations.modelfile import _reader
from epilag.equations.symbolic._translator import FUNCTIONS

DOCS = Path(__file__).parent.parent / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def test_python_examples():
    results = doctest.testfile(
        str(DOCS / "python/guide.md"), module_relative=False, encoding="utf-8"
    )
    assert results.attempted
    assert not results.failed


def test_model_file_examples():
    examples = re.findall(r"```toml\n(.*?)```", page("models/model-file.md"), re.DOTALL)
    models = [epilag.parse(text) for text in examples]
    assert {epilag.simulate(model).status for model in models} == {"ok"}
    assert epilag.reproduction_number(models[1]) == pytest.approx(2)


def test_every_key_and_function_is_described():
    names = [*_reader._FILE_KEYS, *_reader._QUANTITY_KEYS, *_reader._PRESET_KEYS, *FUNCTIONS]
    text = page("models/model-file.md")
    assert [name for name in names if not re.search(rf"`\[*{name}\b", text)] == []


@pytest.mark.parametrize(
    "name", ["sism", "awareness", "sir-growth", "h7n9", "sir-saturated", "sir-kaddar"]
)
def test_the_catalogue_page_has_each_files_equations_and_defaults(name):
    model, section = (
        epilag.load(name),
        page("models/catalogue.md").split(f"## `{name}`")[1].split("\n## ")[0],
    )
    equations = re.findall(r"```text\n(.*?)```", section, re.DOTALL)[0]
    assert f'"""\n{equations}"""' in model.text
    rows = re.findall(r"^\| `(\w+)` \| ([\d.]+)(†?) \|", section, re.MULTILINE)
    assert {key: (float(value), bool(mark)) for key, value, mark in rows} == {
        key: (each.default, each.assumed) for key, each in model.description.quantities.items()
    }
