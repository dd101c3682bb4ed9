"""A link as a QR code."""

import segno

from callbacks.messages import ExportReply

_MAX_QR_BYTES = 2953  # bytes, in the largest QR code
_DENSE_VERSION = 20


def qr_code(link: str) -> ExportReply:
    """Rows of "0" and "1", with the quiet border that a camera needs."""
    if not link.isascii() or len(link) > _MAX_QR_BYTES:
        note = (
            f"This link is too long for a QR code: it has {len(link):,} characters, and a code "
            f"holds {_MAX_QR_BYTES:,}. Send the link itself."
        )
        return {"rows": [], "note": note}
    code = segno.make_qr(link, error="l")
    rows = ["".join("1" if dark else "0" for dark in row) for row in code.matrix_iter()]
    is_dense = int(code.version) >= _DENSE_VERSION
    return {"rows": rows, "note": "A long link makes a fine pattern: enlarge it." * is_dense}
