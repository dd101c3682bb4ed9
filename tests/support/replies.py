"""Reading the JSON of a reply, as the browser gets it."""

import json


def words(tree):
    if isinstance(tree, dict):
        return words(tree.get("props", tree).get("children"))
    return "".join(map(words, tree)) if isinstance(tree, list) else str(tree or "")


def properties(tree):
    """Those of every component."""
    if isinstance(tree, list):
        for each in tree:
            yield from properties(each)
    elif isinstance(tree, dict):
        yield (own := tree.get("props", tree))
        yield from properties(own.get("children"))


def presets_offered(reply):
    """The fields that each choice in the picker sets."""
    options = properties(reply["slots"]["presets"])
    return {each["value"]: json.loads(each["data-set"]) for each in options if "data-set" in each}
