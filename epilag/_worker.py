"""A gunicorn worker that leaves a new connection to whichever worker has fewer.

A connection stays with the worker that took it. Left to race, one worker can get most of a class,
and queue their requests while a core idles.
"""

import ctypes
import mmap
import time
from typing import Any

from gunicorn.workers.gthread import ThreadWorker

_SEATS = 256
_SILENT_SECONDS = 1.5  # an idle worker still reports every second
_PAUSE_SECONDS = 0.001
_MAX_PAUSES = 30  # the other worker may be stuck


class _Seat(ctypes.Structure):
    _fields_ = (("connections", ctypes.c_int64), ("reported", ctypes.c_double))


# gunicorn imports this before it forks, so all workers share the memory.
_seats = (_Seat * _SEATS).from_buffer(mmap.mmap(-1, _SEATS * ctypes.sizeof(_Seat)))


class EvenWorker(ThreadWorker):  # type: ignore[misc]
    _pauses = 0

    def notify(self) -> None:
        super().notify()
        _seats[self.age % _SEATS] = _Seat(self.nr_conns, time.monotonic())

    def accept(self, *listener: Any) -> None:
        lately = time.monotonic() - _SILENT_SECONDS
        has_more = any(s.reported > lately and s.connections < self.nr_conns for s in _seats)
        if has_more and self._pauses < _MAX_PAUSES:
            self._pauses += 1
            time.sleep(_PAUSE_SECONDS)  # gunicorn then asks again, unless another has taken it
        else:
            self._pauses = 0
            super().accept(*listener)
