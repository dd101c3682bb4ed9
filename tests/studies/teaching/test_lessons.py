import re
from dataclasses import replace
from pathlib import Path

import pytest

from epilag import InputError
from epilag.equations import load, named_models
from epilag.studies import finding, lesson_text, lessons, load_lesson, parse_lesson, script_of

MANUAL = (Path(__file__).parents[3] / "docs" / "using/lessons.md").read_text(encoding="utf-8")
EXAMPLE, WITH_MODEL = re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)
STEP = '[[steps]]\nask = "?"\nchoices = ["a", "b"]\nanswer = "b"\nexplain = "."\n'
CATALOGUE = {name: load(name) for name in named_models()}
EVERY_KEY = Path(__file__).parents[2] / "released/samples/lessons/every-key.toml"


def check_step(step):
    return {name: finding(check) for name, check in step.numbers.items()}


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
        ("format = 1", 'format = "1"', "with no quotes"),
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
        ("expect =", 'when = "never", expect =', "'when' cannot be 'never'"),
        ("format = 1", "format = 1\nmodels = { sir-saturated = 1 }", "must be text in quotes"),
        ("format = 1", 'format = 1\nmodels = { sir-saturated = "sism" }', "under [models]: The"),
        ("format = 1", 'equations = "x\' = -x"', "This is a model file"),
        ('"> 1"', '"large"', "Step 1, number 'r0': write 'expect' like"),
        ('measure = "r0"', 'measure = "r0", of = "Q"', "Step 1, number 'r0': 'Q' is not a state"),
    ],
)
def test_a_fault_is_named_with_what_to_do(read, old, new, message):
    assert old in EXAMPLE
    with pytest.raises(InputError, match=re.escape(message)):
        read(EXAMPLE.replace(old, new))


def test_an_answer_matches_its_choice_however_its_accents_are_stored(read):
    text = EXAMPLE.replace("It stays", "\u00e9", 1).replace("It stays", "e\u0301")
    assert read(text).steps[0].answer == 1


def test_files_that_hold_no_lesson(read):
    with pytest.raises(InputError, match="is empty"):
        read("")
    with pytest.raises(InputError, match="has no step"):
        read(EXAMPLE.partition("[[steps]]")[0])
    with pytest.raises(InputError, match="Line 2: the lesson file is not UTF-8"):
        read(EXAMPLE.replace("Halving", "Moitié"), "cp1252")
    with pytest.raises(InputError, match="Did you mean 'waves'"):
        load_lesson("wave")


def test_the_manuals_lesson_with_its_own_model(read):
    """Hutchinson's equation is stable up to a delay of π/2."""
    (step,) = read(WITH_MODEL).steps
    assert step.before.is_carried
    assert [each.computed for each in check_step(step).values()] == ["stable", "unstable"]


def test_a_start_that_is_a_formula_follows_from_step_to_step(read):
    text = WITH_MODEL.replace("x = 0.5", 'x = "tau/10"')
    steps = read(text.replace("[models]", f"{STEP}values = {{ tau = 3 }}\n[models]")).steps
    assert [step.after.scenario.model.values["x"] for step in steps] == pytest.approx([0.2, 0.3])


def meaning(step):
    scenes = [(x.scenario.model, x.scenario.t_end, x.settings) for x in (step.before, step.after)]
    checks = {
        name: (x.scenario.model, x.scenario.t_end, replace(x, scenario=None))
        for name, x in step.numbers.items()
    }
    return step.ask, step.choices, step.answer, step.explain, scenes, checks


@pytest.mark.parametrize("source", [*lessons(), EVERY_KEY], ids=lambda each: Path(each).stem)
def test_a_lesson_is_written_back_whole_in_any_order_of_its_steps(source):
    lesson = load_lesson(source)
    script = script_of(lesson)
    again = parse_lesson(lesson_text(script), CATALOGUE)
    assert replace(again, steps=()) == replace(lesson, steps=())
    assert [*map(meaning, again.steps)] == [*map(meaning, lesson.steps)]
    backwards = parse_lesson(lesson_text({**script, "steps": script["steps"][::-1]}), CATALOGUE)
    assert [*map(meaning, backwards.steps)] == [*map(meaning, lesson.steps[::-1])]


@pytest.mark.parametrize("words", ['"""', "'''", "\\ \" ' # [x]", "''' \"\"\" é 🦠 \x7f"])
def test_any_words_and_model_text_come_back_as_they_were(words):
    script = script_of(parse_lesson(WITH_MODEL, {}))
    script["title"] = script["steps"][0]["ask"] = words
    script["models"]["logistic"] += f"# {words.replace(chr(127), '')}\n"
    assert script_of(parse_lesson(lesson_text(script), {})) == script


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (EXAMPLE + STEP * 40, "41 steps, and the limit is 40"),
        (EXAMPLE + "".join(f'n{n} = {{ kind = "verdict" }}\n' for n in range(20)), "21 numbers"),
        (WITH_MODEL + "".join(f"m{n} = ''\n" for n in range(10)), "11 models of its own"),
    ],
    ids=["steps", "numbers", "models"],
)
def test_only_a_visitors_lesson_is_limited(read, text, message):
    assert read(text).steps
    with pytest.raises(InputError, match=message):
        parse_lesson(text, CATALOGUE)


def test_a_visitors_lesson_names_only_the_models_that_it_is_given():
    for name in ("sir-saturated", str(named_models()["sism"]), "models/sism.toml"):
        with pytest.raises(InputError, match="'model' cannot be"):
            parse_lesson(EXAMPLE.replace('"sir-saturated"', f"'{name}'"), {"h7n9": load("h7n9")})
