"""What a panel may read, and the key that changes when it is out of date."""

import hashlib
from dataclasses import replace

from callbacks.compute.cache import digest_of
from callbacks.messages import WantedPanel
from callbacks.state.settings import SETTINGS
from callbacks.views.figure_themes import theme_variant
from callbacks.views.registry import PANELS
from epilag import InputError
from layouts.common.view_state import ViewState

_ALWAYS = {panel: [k for k, s in SETTINGS.items() if panel in s.panels] for panel in PANELS}
_READABLE = {
    panel: [k for k, s in SETTINGS.items() if panel in (*s.panels, *s.may_affect)]
    for panel in PANELS
}


def as_seen_by(panel: str, view: ViewState) -> ViewState:
    """A panel that reads a setting which does not name it then fails, rather than go stale."""
    return replace(view, settings={name: view.settings[name] for name in _READABLE[panel]})


def wanted(name: str, view: ViewState) -> WantedPanel:
    panel, variant = PANELS[name], theme_variant(view)
    try:
        inputs = panel.inputs(view)
    except InputError as error:
        inputs = str(error)

    def cache_key(variant: str | None) -> str:
        """The same on every server."""
        settings = [view.settings[each] for each in _ALWAYS[name]]
        text = repr((digest_of(view.model.text), inputs, settings, variant))
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    return {
        "key": cache_key(None if panel.is_client_cached else variant),
        "costlyKey": cache_key(None) if panel.starts_manually else None,
        "look": variant if panel.is_client_cached else None,
        "followsDrag": panel.follows_drag(view),
        "isJob": panel.is_job,
    }
