"""The browser's modules import one way, as the Python packages do."""

import re
from graphlib import TopologicalSorter

from tests.serving import ROOT

SCRIPTS = ROOT / "assets" / "js"
LAYERS = {
    "core": 0,
    "solver": 0,
    "preview": 1,
    "widgets": 1,
    "screen": 2,
    "export": 3,
    "editor": 4,
    "data": 4,
    "lessons": 4,
    "offline": 5,
    "js": 6,
}
IMPORTS = {
    file: [
        (file.parent / path).resolve()
        for path in re.findall(r'^import .*?"(.+?)";', file.read_text("utf-8"), re.M | re.S)
    ]
    for file in SCRIPTS.rglob("*.js")
}


def test_every_import_exists_and_none_forms_a_cycle():
    assert set(TopologicalSorter(IMPORTS).static_order()) == set(IMPORTS)


def test_a_folder_imports_only_from_those_below_it():
    pairs = {(a.parent.name, b.parent.name) for a, imported in IMPORTS.items() for b in imported}
    assert ("widgets", "core") in pairs
    assert [(a, b) for a, b in pairs if a != b and LAYERS[a] <= LAYERS[b]] == []
