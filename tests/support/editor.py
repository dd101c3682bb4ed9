"""The editor's requests, with no browser."""

from callbacks.handlers import handle_editor, handle_live

HUTCHINSON_IN_LATEX = r"""\begin{equation}\label{eq:logistic}
  \frac{\mathrm{d}N(t)}{\mathrm{d}t} = r N(t) \left( 1 - \frac{N(t-\tau)}{K} \right),
\end{equation}
where $r = 0.5$, $K = 100$ and $\tau = 2$, with $N(0) = 10$.
"""


class Editor:
    """Keeps between requests what the browser does."""

    def __init__(self, model="sism"):
        self.page = {"model": model, "fields": {}}
        self.draft = handle_editor(self.page | {"kind": "equations"})

    def slide(self, **fields):
        self.page["fields"] |= fields

    def type(self, text):
        reply = handle_live(self.page | {"edit": self.draft | {"text": text}})
        self.page = {key: reply[key] for key in ("model", "code", "fields", "frame")}
        self.draft |= reply["edit"]
        return reply
