"""Links that name no model, such as /?_lesson=waves&_step=2: the lesson or paper brings its own."""

from contextlib import suppress
from urllib.parse import parse_qsl, quote, urlencode

from callbacks.state import papers_and_lessons
from callbacks.state.papers_and_lessons import scene_fields, scene_model
from epilag import InputError
from epilag.studies import Scene
from layouts.common.view_state import OWN


def expanded(address: str, encoded_model: str = "", encoded_lesson: str = "") -> tuple[str, str]:
    """The address and its encoded model. What cannot be expanded is for its reader to explain."""
    path, _, query = address.partition("?")
    name = path.strip("/")
    given = dict(parse_qsl(query.replace("&amp;", "&"), keep_blank_values=True))
    if name == OWN and not encoded_model and (scene := _scene(given, encoded_lesson)):
        return address, scene_model(scene)[1]  # a link does not repeat its lesson's model
    if name or "_v" in given:
        return address, encoded_model
    if paper := papers_and_lessons.loaded_papers().get(given.get("_paper", "")):
        return f"{quote(paper.models[0])}?{urlencode({'_view': 'papers'} | given)}", ""
    if scene := _scene(given, encoded_lesson):
        name, encoded_model = scene_model(scene)
        address = f"{quote(name)}?{urlencode(scene_fields(scene) | given)}"
    return address, encoded_model


def _scene(given: dict[str, str], encoded_lesson: str) -> Scene | None:
    if given.get("_lesson"):
        with suppress(InputError):
            steps = papers_and_lessons.lesson(given["_lesson"], encoded_lesson).steps
            by_number = {str(number): each for number, each in enumerate(steps, start=1)}
            step = by_number.get(given.get("_step", ""), steps[0])
            return step.after if given.get("_answer") else step.before
    return None
