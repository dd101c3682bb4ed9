"""What happens: the browser's requests, the cache, and links."""

from callbacks.wiring import RENDERER_HOOKS, register

__all__ = ["RENDERER_HOOKS", "register"]
