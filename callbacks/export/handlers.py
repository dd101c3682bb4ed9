"""What assets/js/export/exports.js asks for, as the browser cannot make it alone."""

from callbacks.export.latex import LATEX
from callbacks.export.qr_code import qr_code
from callbacks.export.report import report
from callbacks.export.script import script
from callbacks.export.share_links import share_links
from callbacks.messages import DAMAGED, ExportReply
from epilag import InputError
from layouts.common.view_state import ViewState


def export(kind: str, view: ViewState, link: str) -> ExportReply:
    if kind == "code":
        return qr_code(link)
    if kind == "links":
        return share_links(view)
    if kind == "report":
        return report(view)
    if kind == "script":
        return {"text": script(view, link)}
    if kind in LATEX:
        return {"text": LATEX[kind](view)}
    raise InputError(DAMAGED)
