"""A live page in one file: what the server gives for it, and its scripts that need no browser."""

import base64
import hashlib
import json
import re
import subprocess
from html.parser import HTMLParser
from unittest import mock

import numpy as np
import pytest
from plotly.io.json import to_json_plotly

import epilag
from callbacks import handlers
from callbacks.compute import results
from callbacks.state.model_codec import packed
from callbacks.state.number_format import read_number
from callbacks.state.papers_and_lessons import lesson
from callbacks.web.modules import joined_modules
from epilag.plotting._axis_ranges import scale_for
from tests.serving import ROOT
from tests.support.browser_solver import NODE, PLOT_PIXELS
from tests.support.replies import words

_IMPORTS = """
import { readFileSync } from "node:fs";
import { restyled } from "./assets/js/export/paper.js";
import { checkedRun, whyUnfit } from "./assets/js/offline/checked_run.js";
import { packed, unpacked } from "./assets/js/offline/content.js";
import { serverAddress } from "./assets/js/offline/full_view.js";
import { verdictAt } from "./assets/js/offline/regions.js";
import { readNumber } from "./assets/js/offline/typed.js";
import { fitted } from "./assets/js/preview/axes.js";
const given = JSON.parse(readFileSync(0, "utf8"));
"""
HUTCHINSON = "x' = x*(1 - x(t - tau)); tau = 1; x(0) = 0.5"
IN_PEOPLE = (
    "S' = mu*1e6 - beta*S*I/1e6 - mu*S; I' = beta*S*I/1e6 - (0.2 + mu)*I; "
    "beta = 0.5, mu = 0.01; S(0) = 999990, I(0) = 10; infected: I"
)


def in_node(expression, **given):
    script = f"{_IMPORTS}console.log(JSON.stringify({expression}));"
    command = [NODE, "--input-type=module", "--eval", script]
    done = subprocess.run(
        command, input=to_json_plotly(given), cwd=ROOT, text=True, capture_output=True, check=False
    )
    assert not done.stderr, done.stderr
    return json.loads(done.stdout)


def model_and_request(source):
    """For a catalogue name, a template's, or equations."""
    template = ROOT / "models" / "templates" / f"{source}.toml"
    if "'" not in source and not template.exists():
        return epilag.load(source), {"model": source}
    model = epilag.parse(source) if "'" in source else epilag.load(template)
    return model, {"model": "own", "code": packed(model.text)}


@pytest.fixture
def scene_of(ask):
    def scene(source, **fields):
        model, request = model_and_request(source)
        return model, ask("live_page", index=0, fields=fields, **request)["scene"]

    return scene


def verdicts_at(scene, points):
    expression = "given.points.map((each) => verdictAt(given.regions, each))"
    return in_node(expression, regions=scene["regions"], points=points)


def seeded_points(scene, count):
    """Some of them are on the chart's border."""
    axes, random = scene["regions"]["axes"], np.random.default_rng(15)
    shares = random.uniform(-0.05, 1.05, (count, len(axes))).clip(0, 1)
    return [
        {x["name"]: x["low"] + s * (x["high"] - x["low"]) for x, s in zip(axes, row, strict=True)}
        for row in shares
    ]


@pytest.mark.parametrize(
    "source", ["sism", "awareness", "sir-kaddar", "fixed-immunity", IN_PEOPLE, HUTCHINSON]
)
def test_the_verdict_from_the_regions_is_that_of_the_roots(scene_of, source):
    model, scene = scene_of(source)
    points = seeded_points(scene, 60)
    judged = zip(points, verdicts_at(scene, points), strict=True)
    sure = [(point, found) for point, found in judged if found["tone"] in ("stable", "unstable")]
    assert len(sure) >= 52
    assert len({found["headline"] for _, found in sure}) >= 2
    for point, found in sure:
        right = epilag.spectrum(model.with_values(point))
        assert found["tone"] == right.verdict, point
        assert ("dies out" in found["headline"]) == (
            right.verdict == "stable" and right.equilibrium.kind == "disease-free"
        )


def test_there_is_no_verdict_on_a_curve_or_outside_the_chart(scene_of):
    _, scene = scene_of(HUTCHINSON)
    taus = [np.pi / 2 - 1e-3, np.pi / 2, np.pi / 2 + 1e-3, 1e4]
    found = verdicts_at(scene, [{"tau": each} for each in taus])
    assert [each["tone"] for each in found] == ["stable", "marginal", "unstable", "undetermined"]
    assert "outside the chart" in found[-1]["headline"]

    _, scene = scene_of("hutchinson")  # whose curve is r*tau = pi/2
    points = [{"tau": tau, "r": np.pi / 2 / tau} for tau in (1, 1.3, 2, 3)]
    assert {each["tone"] for each in verdicts_at(scene, points)} == {"marginal"}


def test_a_border_where_the_model_is_another_gets_no_verdict(scene_of):
    """With no births, an outbreak burns out."""
    _, scene = scene_of(IN_PEOPLE, _chart="beta,0,1,mu,0,0.05")
    inside, border = verdicts_at(scene, [{"beta": 0.6, "mu": mu} for mu in (0.001, 0)])
    assert inside["headline"] == "Stable: the disease holds a steady level."
    assert border["tone"] == "undetermined"


def test_a_pulsed_model_is_judged_by_its_periodic_r0(scene_of):
    model, scene = scene_of("pulse-vaccination")
    points = [{"p": share} for share in (0.1, 0.43, 0.45, 0.9)]
    above = [results.periodic(model.with_values(each)).r0 > 1 for each in points]
    assert above == [True, True, False, False]
    assert [each["tone"] == "unstable" for each in verdicts_at(scene, points)] == above


def checked_runs(scene, changes, names, times):
    expression = """given.changes.map((change) => {
        const { run, stop } = checkedRun(given.equations, { ...given.fields, ...change });
        const series = run.series(given.names, given.times.filter((t) => t <= run.end));
        return { stop, end: run.end, series: series.map((each) => [...each]) };
    })"""
    given = {name: scene[name] for name in ("equations", "fields")}
    return in_node(expression, changes=changes, names=names, times=times, **given)


@pytest.mark.parametrize("source", ["sism", "sir-kaddar", "isolation"])
def test_a_run_away_from_the_saved_values_is_the_servers(scene_of, source):
    model, scene = scene_of(source)
    points, names = seeded_points(scene, 6), scene["fields"]["_show"].split(",")
    times = np.sort(np.random.default_rng(2).uniform(0, model.description.t_end, 300))
    for point, found in zip(points, checked_runs(scene, points, names, times), strict=True):
        run = results.run(model.with_values(point), model.description.t_end)
        assert found["stop"] == run.status, point
        shared = times[times <= min(run.t_end, found["end"])]
        for name, own in zip(names, found["series"], strict=True):
            right = run.series(shared)[name]
            scale = scale_for("linear", [(shared, right)])
            apart = np.abs(scale.fraction(np.array(own[: shared.size])) - scale.fraction(right))
            assert PLOT_PIXELS * apart.max() < 1, (point, name)


def test_a_chaotic_run_is_drawn_only_while_it_is_right(scene_of):
    lorenz = "x' = 10*(y - x); y' = x*(r - z) - y; z' = x*y - 2.5*z; r = 5; x(0)=1, y(0)=1, z(0)=1"
    model, scene = scene_of(lorenz, _t="100")
    times = np.linspace(0, 100, 2001)
    (found,) = checked_runs(scene, [{"r": 28}], ["x"], times)
    assert found["stop"] == "sensitive"
    assert 10 < found["end"] < 60
    right = epilag.simulate(model.with_values({"r": 28}), 100, rtol=1e-13)
    (own,) = found["series"]
    assert np.abs(right.series(times[: len(own)])["x"] - own).max() < 40 / PLOT_PIXELS


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("media-threshold", "slides along a threshold"),
        ("x' = -k*(x - y); y' = -y(t - 1); k = 1e6; x(0) = 0, y(0) = 1", "stiff"),
    ],
)
def test_a_model_beyond_the_browser_comes_without_equations(scene_of, source, reason):
    _, scene = scene_of(source)
    assert reason in scene["unsolvable"]
    assert scene["equations"] is None
    assert scene["parts"]["trajectories"]["figure"]["data"]


def test_a_browsers_run_that_misses_the_servers_is_found_out(scene_of):
    _, scene = scene_of(HUTCHINSON)
    check = """[1, 1.05].map(
        (tau) => whyUnfit(given.equations, { ...given.fields, tau }, given.witness))"""
    assert in_node(check, **scene) == ["", "a browser's run of it differs from the server's"]


def test_the_portrait_is_flat_and_of_one_run_and_nothing_private_goes_along(scene_of):
    _, scene = scene_of("sism", _pz="M", _starts="several", _pins="tau,5", _label1="My secret")
    assert set(scene["parts"]["phase"]["figure"]["layout"]["meta"]["follows"]) == {"xaxis", "yaxis"}
    assert "secret" not in json.dumps(scene)


def test_levels_and_facts_are_kept_only_for_delays_that_cannot_move_them(scene_of):
    assert scene_of("sism")[1]["neutral"] == ["_t", "h", "tau"]
    assert scene_of("outbreak")[1]["neutral"] == []  # its run decides where it ends


@pytest.mark.parametrize("source", ["sism", "pulse-vaccination", HUTCHINSON])
def test_the_light_figures_are_those_of_the_page(ask, source):
    _, request = model_and_request(source)
    reply, live = ask("live_page", index=0, **request), ask("live", **request)
    parts = live["parts"] | ask(*live["panels"], **request)["parts"]
    dark = {name: x["figure"] for name, x in reply["scene"]["parts"].items() if "figure" in x}
    assert len(dark) == 3
    lighten = "restyled(given.dark, '', given.colours, { type: 1, lines: 1 })"
    light = in_node(lighten, dark=dark, colours=reply["colours"])
    for name, figure in light.items():
        for each in (figure, parts[name]["figure"]):
            each["layout"]["meta"].pop("ink", None)  # only a saved picture uses it
        assert figure == parts[name]["figure"]


def test_a_lessons_scenes_and_strips_are_those_of_its_links(ask):
    request = {"model": "awareness", "fields": {"_lesson": "waves", "tau": "99"}}
    replies = [ask("live_page", index=index, **request) for index in (0, 3, 7)]
    assert replies[0]["count"] == 2 * len(lesson("waves").steps)
    assert [each["scene"]["fields"]["tau"] for each in replies] == ["0", "60", "53"]
    assert [each["scene"]["lacking"] for each in replies] == ["", "", "the Stability view"]
    for answer, strip in enumerate(replies[1]["strips"], start=1):
        linked = ask("live", address=f"?_lesson=waves&_step=2&_answer={answer}")
        assert words(strip["markup"]) == words(linked["parts"]["lesson"]["children"])
        assert replies[1]["scene"]["parts"]["verdict"] == linked["parts"]["verdict"]
    assert answer == 3


def test_a_slow_chart_goes_to_a_job_and_one_too_slow_for_that_is_left_out():
    request = model_and_request(IN_PEOPLE.replace("0.2", "0.21"))[1] | {"index": 0}
    with mock.patch.object(handlers, "REQUEST_SECONDS", -1):
        assert handlers.handle_live_page(request) == {"isTooSlow": True}
    scene = handlers.handle_live_page_job(mock.Mock(side_effect=handlers.OutOfTime), request)[
        "scene"
    ]
    assert scene["regions"] is None
    assert "longer than the server allows" in scene["parts"]["chart-caption"]["children"].children
    assert handlers.handle_live_page_job(mock.Mock(), request)["scene"]["regions"]["areas"]


@pytest.mark.parametrize("index", [None, "0", -1, 1, 0.5])
def test_a_scene_that_does_not_exist_is_refused(index):
    with pytest.raises(epilag.InputError, match="damaged"):
        handlers.handle_live_page({"model": "sism", "index": index})


class Scripts(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.texts, self.is_code = [], False
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        self.is_code = tag == "script" and not attrs

    def handle_endtag(self, tag):
        self.is_code = False

    def handle_data(self, data):
        self.texts += [data] * self.is_code


def test_the_template_runs_only_its_own_scripts_and_is_sent_once(client):
    response = client.get("/_live-page")
    _, plotly, _ = scripts = Scripts(response.text).texts
    digests = [base64.b64encode(hashlib.sha256(x.encode()).digest()).decode() for x in scripts]
    policy = re.search(r'Policy" content="([^"]*)', response.text)[1].split("; ")
    assert policy[:2] == [
        "default-src 'none'",
        "script-src 'sha256-{}' 'sha256-{}' 'sha256-{}'".format(*digests),
    ]
    assert "Licensed under the MIT license" in plotly[:200]
    assert 'url("icons' not in response.text
    tag = client.get("/_live-page", headers={"Accept-Encoding": "gzip"}).headers["ETag"]
    again = client.get("/_live-page", headers={"Accept-Encoding": "gzip", "If-None-Match": tag})
    assert again.status_code == 304


def test_modules_are_joined_with_their_own_names_or_refused():
    files = {
        "a/main.js": b'import { two as f } from "../b.js";\nconst own = 1;\n'
        b"console.log(f() + own);\n",
        "b.js": b"const own = 20;\nexport function two() { return own; }\n",
    }
    script = joined_modules(files, "a/main.js")
    assert subprocess.check_output([NODE, "--eval", script], text=True) == "21\n"
    with pytest.raises(ValueError, match="export let"):
        joined_modules(files | {"b.js": b"export let two;"}, "a/main.js")


def test_the_content_keeps_any_text_and_holds_a_repeated_piece_once():
    text = "</script><!-- \"'$& \u2028 " * 9
    content = {"scenes": [{"title": text, "n": [n, None, {}]} for n in range(30)], "constructor": 0}
    saved, read = in_node(
        "[packed(given.content), unpacked(packed(given.content))]", content=content
    )
    assert read == content
    assert "<" not in saved
    assert saved.count("script") == 9


def test_only_a_web_address_can_be_the_server():
    typed = ["javascript:alert(1)//", "data:text/html,", "//a.example", "file:///", ""]
    typed += [" https://me:word@a.example/epi?x=1#y", "http://a.example:8050"]
    found = in_node("given.typed.map(serverAddress)", typed=typed)
    assert found == [None] * 5 + ["https://a.example/epi/", "http://a.example:8050/"]


def test_a_number_box_reads_as_the_server_does():
    typed = ["1,5", " −2e-3 ", ".5", "1,000", "0,125", "", "0x10", "Infinity", "1e31", "1 2", "5."]
    found = in_node("given.typed.map((each) => readNumber(each, {}))", typed=typed)
    for text, own in zip(typed, found, strict=True):
        if isinstance(own, str):
            with pytest.raises(epilag.InputError):
                read_number(text, "It")
        else:
            assert own == read_number(text, "It")


@pytest.mark.parametrize(("mode", "level"), [("late", 0.01), ("late", 0), ("linear", 0.01)])
def test_axes_are_fitted_as_the_server_fits_them(mode, level):
    times = np.linspace(0, 100, 500)
    values = level * (1 + 0.5 * np.sin(times)) + np.exp(-times)
    fit = "fitted({}, given.times, given.values, given.mayCrop)"
    found = in_node(fit, times=times.tolist(), values=values.tolist(), mayCrop=mode == "late")
    right = scale_for(mode, [(times, values)], level)
    assert [*found["range"], found["peak"]] == pytest.approx([right.low, right.high, right.cropped])
