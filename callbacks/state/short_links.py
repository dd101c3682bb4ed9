"""Links that name no model, such as /?_lesson=waves&_step=2: the lesson or paper brings its own."""

from contextlib import suppress
from urllib.parse import parse_qsl, quote, urlencode

from callbacks.state import papers_and_lessons
from callbacks.state.papers_and_lessons import scene_fields
from epilag import InputError


def expanded(address: str) -> str:
    """What cannot be expanded is left for the link's reader to explain."""
    path, _, query = address.partition("?")
    given = dict(parse_qsl(query.replace("&amp;", "&"), keep_blank_values=True))
    if path.strip("/") or "_v" in given:
        return address
    if paper := papers_and_lessons.shelf().get(given.get("_paper", "")):
        return f"{quote(paper.models[0])}?{urlencode({'_view': 'papers'} | given)}"
    if given.get("_lesson"):
        with suppress(InputError):
            steps = papers_and_lessons.lesson(given["_lesson"]).steps
            by_number = {str(number): each for number, each in enumerate(steps, start=1)}
            step = by_number.get(given.get("_step", ""), steps[0])
            scene = step.after if given.get("_answer") else step.before
            return f"{quote(scene.scenario.source)}?{urlencode(scene_fields(scene) | given)}"
    return address
