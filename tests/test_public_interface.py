"""Every public name has help that matches it, with an example that runs."""

import dataclasses
import doctest
import inspect
import re
import typing

import pytest

import epilag

PUBLIC = {name: getattr(epilag, name) for name in epilag.__all__}
CLASSES = {name: each for name, each in PUBLIC.items() if inspect.isclass(each)}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if name not in CLASSES}
# These apply no method of their own, or name the functions whose methods they use.
WITHOUT_REFERENCES = {"load", "parse", "to_text", "read_cases", "sweep", "elasticities", "plot"}


def sections(thing):
    parts = re.split(r"^(\w[\w ]*)\n-{4,}\n", inspect.getdoc(thing), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def entries(section):
    lines = re.findall(r"^(\w[\w, ]*) : ", section, re.MULTILINE)
    return [name for line in lines for name in line.split(", ")]


def arguments(function):
    return [name for name in inspect.signature(function).parameters if name != "self"]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_its_arguments_its_result_and_its_source(name):
    found = sections(FUNCTIONS[name])
    assert entries(found["Parameters"]) == arguments(FUNCTIONS[name])
    assert found["Returns"].strip()
    assert name in WITHOUT_REFERENCES or re.search(r"\.\. \[1\] ", found["References"])


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_describes_members_that_it_has(name):
    kind = CLASSES[name]
    described = entries(sections(kind)["Attributes"])
    source = inspect.getsource(kind).split('"""', 2)[2]
    assert described
    assert [each for each in described if not re.search(rf"\b{each}\b", source)] == []


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_classes_in_a_result_can_be_imported(name):
    def classes(hint, seen):
        for each in typing.get_args(hint):
            yield from classes(each, seen)
        if dataclasses.is_dataclass(hint) and hint not in seen:
            yield hint
            described = entries(sections(hint).get("Attributes", ""))
            for field in dataclasses.fields(hint):
                if field.name in described:
                    yield from classes(field.type, {*seen, hint})

    result = inspect.signature(FUNCTIONS[name]).return_annotation
    assert result is not inspect.Signature.empty
    assert [each for each in classes(result, ()) if each not in CLASSES.values()] == []


@pytest.mark.parametrize("name", ["epilag", *PUBLIC])
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # it may need no file of the checkout
    finder = doctest.DocTestFinder(recurse=name != "epilag")
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    own, *members = finder.find(PUBLIC.get(name, epilag), name, globs={})
    assert own.examples
    assert [test.name for test in (own, *members) if runner.run(test).failed] == []


def test_private_names_are_not_found_on_the_package():
    assert not hasattr(epilag, "Translator")
    assert set(dir(epilag)) == {*epilag.__all__, "__version__"}
