import pytest

from callbacks.compute.catalogue import catalogue
from callbacks.handlers import handle_live
from epilag._command import main
from epilag.equations import templates
from layouts.page.editor import model_picker


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("EPILAG_MODELS", str(tmp_path))
    (tmp_path / "week 1.toml").write_text(templates()["hutchinson"].read_text())
    (tmp_path / "decay.ode").write_text("par a=2\nx'=-a*x\nx(0)=1\ndone\n")
    (tmp_path / "broken.toml").write_text('equations = "x\' = r x"\n[states]\nx = 1')
    (tmp_path / "sism.toml").write_text(templates()["hutchinson"].read_text())
    catalogue.cache_clear()
    yield tmp_path
    catalogue.cache_clear()


def test_models_are_added_and_a_broken_file_is_reported(folder, caplog):
    assert handle_live({"address": "week-1?tau=2"})["title"] == "Hutchinson's equation"
    assert handle_live({"address": "decay"})["fields"]["a"] == "2"
    assert "broken.toml was left out. Line 1, column 21" in caplog.text
    assert "broken (cannot be read)" in str(model_picker(*catalogue()))
    assert "operator is missing" in str(handle_live({"address": "broken"})["parts"]["problems"])


def test_a_catalogue_name_keeps_its_meaning(folder, caplog):
    assert "h" in handle_live({"address": "sism"})["fields"]
    assert "The name “sism” is taken" in caplog.text


def test_a_lesson_can_use_a_teachers_model(folder):
    lesson = """format = 1
        title = "Crowding"
        start = { model = "week-1" }
        [[steps]]
        ask = "Will it settle?"
        choices = ["Yes", "No"]
        answer = "No"
        explain = "The delay is too long."
        values = { tau = 2 }"""
    (folder / "lessons").mkdir()
    (folder / "lessons" / "crowding.toml").write_text(lesson)
    (folder / "lessons" / "unfinished.toml").write_text("title =")
    listed = str(handle_live({"address": "sism?_view=lessons"})["parts"]["lesson-list"])
    assert "Crowding" in listed
    assert "unfinished.toml" in listed
    assert handle_live({"address": "?_lesson=crowding"})["model"] == "week-1"


def test_a_missing_folder_stops_the_command(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["--models", str(tmp_path / "nowhere")])
    assert "there is no folder" in capsys.readouterr().err
