from html.parser import HTMLParser
from urllib.parse import unquote, urljoin, urlsplit

import pytest

from app import server
from callbacks.web import manual
from layouts.common.help_address import help_address
from layouts.page.manual import manual_page
from tests.serving import ROOT
from tests.test_manual import PAGES, anchors


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.ids, self.targets = set(), set(), []
        self.feed(markup)

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.tags.add(tag)
        self.ids |= {attributes.get("id")} - {None}
        if tag in ("a", "img", "link", "script"):
            self.targets.append(attributes.get("href", attributes.get("src")))


@pytest.fixture(scope="module")
def client():
    return server.test_client()


def test_every_link_of_every_page_leads_somewhere_and_the_index_leads_to_all(client):
    found, waiting, fragments = {}, ["/_help/"], []
    while waiting:
        if (path := waiting.pop()) in found:
            continue
        with client.get(path) as response:
            assert response.status_code == 200, path
            is_page = response.mimetype == "text/html"
            # The dashboard answers any address, so a wrong one would pass for a page.
            assert is_page == ("." not in path), path
            found[path] = Page(response.text) if is_page and path != "/" else None
        for target in found[path].targets if found[path] else ():
            assert target, f"{path} links to a file that is not served"
            parts = urlsplit(urljoin(path, target))
            if not parts.scheme:
                waiting.append(parts.path)
                fragments += [(parts.path, unquote(parts.fragment))] * bool(parts.fragment)
    assert len(fragments) > 100
    assert [(path, name) for path, name in fragments if name not in found[path].ids] == []
    assert {f"/_help/{name}" for name in manual.manual_files()} <= {*found}
    served = {file: found[f"/_help/{name}"] for name, file in manual.manual_files().items()}
    assert all(served[file].ids == anchors(file) for file in PAGES)


@pytest.mark.parametrize(
    "name", ["nothing", "using", "../app.py", "..%2Fpyproject.toml", "images/../../app.py", "%00"]
)
def test_any_other_address_gets_a_page_that_leads_to_the_contents(client, name):
    response = client.get(f"/_help/{name}")
    assert response.status_code == 404
    assert '<a href="/_help/">See its contents</a>' in response.text


def test_it_has_the_dashboards_policy_and_leaves_model_addresses_alone(client):
    page, dashboard = client.get("/_help"), client.get("/")
    assert page.headers["Content-Security-Policy"] == dashboard.headers["Content-Security-Policy"]
    assert "The epilag manual" in page.text
    assert all("main.mjs" in client.get(each).text for each in ("/help", "/help/"))


def test_links_follow_the_path_prefix(monkeypatch):
    monkeypatch.setattr(manual, "PATH_PREFIX", "/epidemics/")
    page = Page(manual._page.__wrapped__(ROOT / "docs" / "using" / "tutorial.md"))
    assert "/epidemics/_help/images/waves.png" in page.targets
    assert [x for x in page.targets if not x.startswith(("/epidemics/", "#", "http"))] == []
    address = urljoin("/epidemics/sism?tau=1", help_address("using/tutorial", "next"))
    assert address == "/epidemics/_help/using/tutorial#next"


def test_markup_in_a_page_stays_text():
    page = Page(manual_page("# <b>A</b>\n\n<iframe>\n\n[a](javascript:x)", ROOT, {}, "/"))
    assert not page.tags & {"b", "iframe"}
    assert not any("javascript" in each for each in page.targets)


def test_the_docker_image_is_given_every_file():
    lines = (ROOT / "Dockerfile").read_text("utf-8").splitlines()
    copied = {name for line in lines if line.startswith("COPY") for name in line.split()[1:-1]}
    assert {x.relative_to(ROOT).parts[0] for x in manual.manual_files().values()} <= copied
