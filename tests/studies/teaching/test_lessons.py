import re
from pathlib import Path

import pytest

from epilag import InputError
from epilag.studies import check_step, lessons, load_lesson

MANUAL = (Path(__file__).parents[3] / "docs" / "using/teaching.md").read_text(encoding="utf-8")
(EXAMPLE,) = re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)
STEP = '[[steps]]\nask = "?"\nchoices = ["a", "b"]\nanswer = "b"\nexplain = "."\n'


@pytest.fixture
def read(tmp_path):
    def load(content, encoding="utf-8"):
        (tmp_path / "lesson.toml").write_bytes(content.encode(encoding, errors="replace"))
        return load_lesson(tmp_path / "lesson.toml")

    return load


@pytest.mark.parametrize("name", lessons())
def test_each_steps_stated_outcome_is_what_the_engine_finds(name):
    assert f"| `{name}` | {load_lesson(name).title} |" in MANUAL
    for step in load_lesson(name).steps:
        found = check_step(step)
        assert {each.verdict for each in found.values()} - {"context"} == {"agrees"}, step.ask
        assert all(each.computed is not None for each in found.values()), step.ask


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_manuals_example_as_windows_saves_it(read, encoding):
    (step,) = read(EXAMPLE.replace("\n", "\r\n"), encoding).steps
    assert step.explain == "At β = {beta}, R₀ is {r0}. That is still above 1."
    assert check_step(step)["r0"].computed == pytest.approx(0.05 * 20 / 0.6)


def test_a_step_keeps_what_it_does_not_set(read):
    more = [
        'before = { values = { I = 3 } }\nt_end = 9\nsettings = { _view = "stability" }',
        'preset = "Long incubation"',
        'model = "h7n9"',
    ]
    _, second, third, fourth = read(EXAMPLE + "".join(f"{STEP}{each}\n" for each in more)).steps

    def shown(scene):
        values = scene.scenario.model.values
        return values["beta"], values.get("I"), scene.scenario.t_end, dict(scene.settings)

    assert shown(second.before) == (0.05, 3, 150, {"_show": "I,S"})
    assert shown(second.after) == (0.05, 3, 9, {"_show": "I,S", "_view": "stability"})
    assert shown(third.after) == (0.1, 1, 400, {"_show": "I,S", "_view": "stability"})
    assert shown(fourth.after) == (0.2, None, 300, {})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "", "Start the lesson file with the line: format = 1"),
        ("format = 1", "format = 2\nnovelty = 1", "Upgrade epilag"),
        ('"Halving transmission"', "“Halving”", "Remove or retype it"),
        ('"Halving transmission"', '" "', "'title' is empty"),
        ('model = "sir-saturated"', "", "[start] needs 'model'"),
        ('"sir-saturated"', '"../sism.toml"', "'model' cannot be '../sism.toml'"),
        ("explain =", "explian =", "Step 1 has an unknown key 'explian'. Did you mean 'explain'?"),
        ('answer = "It stays"', 'answer = "It stay"', "Did you mean 'It stays'?"),
        ('"It dies out", ', "", "2 to 5 different texts"),
        ('"It dies out"', "3", "2 to 5 different texts"),
        ("beta = 0.05", "beta = -1", "Step 1: Transmission (beta) cannot be negative"),
        ("beta = 0.05", "bta = 1", "Did you mean 'beta'?"),
        ("_show =", "tau =", "A slider goes under 'values'"),
        ("_show =", "_t =", "set the time span with 't_end'"),
        ('["I", "S"]', "true", "text in quotes, a number or a list"),
        ("{r0}", "{R0}", "Did you mean 'r0'?"),
        ("{r0}", "{r0:.2f}", "stray brace"),
        ("We halve", "{beta}", "only 'explain' can hold"),
        ("r0 = {", "tau = {", "has the name of a slider"),
        ('"> 1"', '"large"', "Step 1, number 'r0': write 'expect' like"),
        ('measure = "r0"', 'measure = "r0", of = "Q"', "Step 1, number 'r0': 'Q' is not a state"),
    ],
)
def test_a_fault_is_named_with_what_to_do(read, old, new, message):
    assert old in EXAMPLE
    with pytest.raises(InputError, match=re.escape(message)):
        read(EXAMPLE.replace(old, new))


def test_files_that_hold_no_lesson(read):
    with pytest.raises(InputError, match="has no step"):
        read(EXAMPLE.partition("[[steps]]")[0])
    with pytest.raises(InputError, match="Line 2: the lesson file is not UTF-8"):
        read(EXAMPLE.replace("Halving", "Moitié"), "cp1252")
    with pytest.raises(InputError, match="Did you mean 'waves'"):
        load_lesson("wave")
