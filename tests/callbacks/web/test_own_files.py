import pytest
from flask import Flask

from callbacks.web.own_files import STYLES, OwnFiles

FILES = {
    "main.mjs": 'import { a } from "./js/a.js";\n',
    "js/a.js": 'import {\n  b,\n} from "./core/b.js";\nimport "./c.js";\n',
    "js/core/b.js": 'export { c } from "../c.js";\n/** @type {import("./unused.js").T} */\n',
    "js/c.js": "export const c = 1;",
    "js/core/unused.js": "",
    "b.css": "b {}",
    "a.css": "a {}",
    "notes.txt": "",
}


def serve(folder):
    own, server = OwnFiles(folder), Flask(__name__)
    own.add_route(server)
    return own, server.test_client()


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(text.encode())
    return tmp_path


def test_the_modules_are_those_that_the_entry_leads_to(folder):
    assert OwnFiles(folder).current().modules == ["main.mjs", "js/a.js", "js/core/b.js", "js/c.js"]


def test_any_worker_serves_a_version_for_good_with_one_style_sheet(folder):
    address = OwnFiles(folder).current().address
    _, client = serve(folder)
    script, styles = client.get(address("js/c.js")), client.get(address(STYLES))
    assert (script.text, script.mimetype) == (FILES["js/c.js"], "text/javascript")
    assert (styles.text, styles.mimetype) == ("a {}\nb {}", "text/css")
    assert script.cache_control.immutable
    for name in ("notes.txt", "js/missing.js", "js"):
        assert client.get(address(name)).status_code == 404


def test_an_edit_gives_a_new_address_and_is_never_kept_under_the_old(folder):
    own, client = serve(folder)
    old = own.current().address("js/c.js")
    (folder / "js/c.js").touch()
    assert own.current().address("js/c.js") == old
    (folder / "js/c.js").write_text("export const c = 22;")
    assert client.get(old).text == FILES["js/c.js"]

    new = own.current().address("js/c.js")
    assert new != old
    assert client.get(new).text == "export const c = 22;"
    assert client.get(old).headers["Cache-Control"] == "no-store"
