"""The installed plotly.js, without the kinds of plot that the page never draws.

Maps and the like are two thirds of that file. It is a list of modules, each of which runs when it
is first called. The last one registers every kind of trace. So we shorten its list, and leave out
the modules that nothing calls any more. What remains is Plotly's own text, with its licences.
"""

import hashlib
import re
from functools import cache
from importlib.resources import files
from itertools import pairwise

TRACE_TYPES = ("scatter", "scatter3d", "bar", "heatmap")

# Patterns can misread a file that nobody has tried them on, so any other is served whole. To add
# one, put its SHA-256 here and run tests/browser/test_first_visit.py.
_TRIED = {
    "3b6e15d45dbb7fca5bd2094291e961ddc5472cd887009e6009a56dab668d721f",  # plotly.js 4.1.1
}

_LAST_MODULE = re.compile(
    rb"var [\w$]+=(?P<wrapper>[\w$]+)\(\([\w$,]+\)=>\{var [\w$]+=(?P<core>[\w$]+)\(\);"
    rb"[\w$]+\.register\(\[(?P<registered>[\w$(),]+)\]\)"
)
_CALL = re.compile(rb"(?<![\w$])([\w$]{1,3})\(\)")
# A second kind of module, which counts as a part of the one before it.
_ATTACHED = re.compile(rb"[ ,]([\w$]{1,3})=[\w$]{1,3}\(\(\)=>\{")


def installed_bundle() -> bytes:
    return (files("plotly") / "package_data" / "plotly.min.js").read_bytes()


def _trimmed(whole: bytes, last: re.Match[bytes]) -> bytes:
    opening = re.compile(rb"var ([\w$]+)=%b\(" % re.escape(last["wrapper"]))
    starts = list(opening.finditer(whole))
    modules = {each[1]: whole[each.start() : after.start()] for each, after in pairwise(starts)}
    owners = {name: name for name in modules}
    for name, text in modules.items():
        owners |= {each: name for each in _ATTACHED.findall(text) if each not in modules}

    def called_by(name: bytes) -> set[bytes]:
        """A local function may share a module's name, which only keeps too much."""
        return {owners[each] for each in _CALL.findall(modules[name]) if each in owners}

    def is_drawn(entry: bytes) -> bool:
        marks = [f'moduleType:"trace",name:"{kind}"'.encode() for kind in TRACE_TYPES]
        return any(mark in modules[each] for each in called_by(entry) for mark in marks)

    entries = list(filter(is_drawn, _CALL.findall(last["registered"])))
    needed, unread = set[bytes](), {last["core"], *entries}
    while unread:
        needed |= unread
        unread = set().union(*map(called_by, unread)) - needed
    return b"".join(
        [
            whole[: starts[0].start()],
            *(text for name, text in modules.items() if name in needed),
            whole[last.start() : last.start("registered")],
            b",".join(entry + b"()" for entry in entries),
            whole[last.end("registered") :],
        ]
    )


@cache
def plotly_bundle() -> bytes:
    """A script in UTF-8 that sets `window.Plotly`, and can draw the `TRACE_TYPES`."""
    whole = installed_bundle()
    last = hashlib.sha256(whole).hexdigest() in _TRIED and _LAST_MODULE.search(whole)
    return _trimmed(whole, last) if last else whole
