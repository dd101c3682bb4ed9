"""How long a page that previews a drag should wait before it asks again.

The busier this worker is, the longer. So a large class gets fewer verdicts, and each on time.
"""

import math
import threading
import time

_SHORTEST_MS, _LONGEST_MS = 350, 2000
_MS_FOR_EACH_UNDER_WAY = 3000
_MEMORY_SECONDS = 1.0


class Pace:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._under_way, self._when = 0.0, -math.inf  # the recent mean number of requests

    def after(self, started: float, now: float | None = None) -> int:
        """The pause in ms, after a request that `started` at that time by `time.monotonic`."""
        with self._lock:
            now = time.monotonic() if now is None else now
            earlier = self._under_way * math.exp((self._when - now) / _MEMORY_SECONDS)
            self._under_way, self._when = earlier + (now - started) / _MEMORY_SECONDS, now
        return min(round(_SHORTEST_MS + _MS_FOR_EACH_UNDER_WAY * earlier), _LONGEST_MS)
