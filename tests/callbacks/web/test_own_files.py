import subprocess

import pytest
from flask import Flask

from callbacks.web.own_files import SCRIPT, STYLES, OwnFiles
from tests.support.browser_solver import NODE

FILES = {
    "main.mjs": 'import { a } from "./js/a.js";\nconsole.log(a);\n',
    "js/a.js": 'import {\n  b,\n  d as e,\n} from "./core/b.js";\nexport const a = b + e;\n',
    "js/core/b.js": 'import { c } from "../c.js";\nexport const [b, d] = [c, 20];\n',
    "js/c.js": "export const c = 1;",
    "js/core/unused.js": "throw 0;",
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


def test_one_script_holds_what_the_entry_leads_to(folder):
    own, client = serve(folder)
    script = client.get(own.current().address(SCRIPT)).text
    assert subprocess.check_output([NODE, "--eval", script], text=True) == "21\n"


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
