import re

from callbacks.web import plotly_bundle as module
from callbacks.web.dash_protocol import PLOTLY_SCRIPT
from callbacks.web.plotly_bundle import TRACE_TYPES, installed_bundle, plotly_bundle
from tests.serving import ROOT


def trace_types(bundle):
    return set(re.findall(r'moduleType:"trace",name:"(\w+)"', bundle.decode()))


def test_the_page_gets_only_the_traces_that_it_draws_with_every_licence(client):
    served, whole = client.get(f"/{PLOTLY_SCRIPT}"), installed_bundle()
    assert served.data == plotly_bundle()
    assert trace_types(served.data) == set(TRACE_TYPES), "is this plotly.js among those tried?"
    assert served.data.startswith(whole[: whole.index(b"*/")])
    assert served.data.endswith(whole[whole.rindex(b"})();") :])
    known = {"If-None-Match": served.headers["ETag"]}
    assert client.get(f"/{PLOTLY_SCRIPT}", headers=known).status_code == 304


def test_no_figure_has_a_trace_that_is_left_out():
    """Plotly would draw it as a scatter, and say nothing."""
    sources = [
        *(
            x
            for folder in ("epilag", "layouts", "callbacks")
            for x in (ROOT / folder).rglob("*.py")
        ),
        *(ROOT / "assets").rglob("*.js"),
    ]
    pattern = re.compile(r'\btype"?(?:: |=|\] = )"(\w+)"')
    named = {each for file in sources for each in pattern.findall(file.read_text("utf-8"))}
    assert named & trace_types(installed_bundle()) == set(TRACE_TYPES)


def test_a_plotly_that_was_never_tried_is_served_whole(monkeypatch):
    newer = installed_bundle().replace(b"plotly.js v", b"plotly.js v1", 1)
    monkeypatch.setattr(module, "installed_bundle", lambda: newer)
    assert plotly_bundle.__wrapped__() == newer
