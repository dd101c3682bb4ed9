"""The samples of release 0.1.0, and what that release read from them."""

import json
from pathlib import Path

import pytest

from tests.support.replies import words

SAMPLES = Path(__file__).parent / "samples"


def frozen(name):
    return json.loads((SAMPLES.parent / "expected" / f"{name}.json").read_text(encoding="utf-8"))


def close_to(expected):
    """Nested data, whose numbers may move by as much as a change of method could move them."""
    if isinstance(expected, dict):
        return {key: close_to(value) for key, value in expected.items()}
    if isinstance(expected, list):
        return [close_to(each) for each in expected]
    return pytest.approx(expected, rel=1e-4) if isinstance(expected, float) else expected


def opened(ask, address, code=""):
    """The reply to a link that must open with no complaint."""
    reply = ask("live", address=address, code=code)
    assert (complaint := words(reply["parts"]["problems"])) == "", f"{address}: {complaint}"
    return reply
