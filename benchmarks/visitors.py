"""How long a visitor's model can hold a worker: the largest and most awkward that are accepted."""

import importlib
import time

from benchmarks.timing import report
from callbacks.handlers import handle_live, handle_panel, with_error_reply
from callbacks.messages import LiveRequest
from callbacks.state.model_codec import packed
from callbacks.views.registry import TABS
from epilag.equations import draft


def _ring(rate, count=50):
    return "\n".join(f"x{k}' = {rate(k, (k + 1) % count)}" for k in range(count))


def _groups(count):
    lines = ["infected: " + ", ".join(f"E{k}, I{k}" for k in range(count)), "mu = 0.01"]
    for k in range(count):
        force = " + ".join(f"b{k}_{j}*I{j}(t - tau)" for j in range(count))
        lines += [
            f"S{k}' = mu - S{k}*({force}) - mu*S{k}",
            f"E{k}' = S{k}*({force}) - (sigma + mu)*E{k}",
            f"I{k}' = sigma*E{k} - (gamma + mu)*I{k}",
            f"R{k}' = gamma*I{k} - mu*R{k}",
        ]
    return "\n".join(lines)


def _product(k):
    return "*".join(f"cos(x{(k + j) % 50}(t - {1 + j % 10}))" for j in range(14))


MODELS = {
    "Hutchinson's equation": "x' = r*x*(1 - x(t - tau)/K)",
    "SEIR, 12 mixing groups": _groups(12),
    "50 states, 100 delays": _ring(lambda k, j: f"1 - x{k}(t - a{k})*x{j}(t - b{k})"),
    "50 states, a very long delay": _ring(lambda k, j: f"r*(1 - x{k}) - 2*x{j}(t - tau)")
    + "\ntau = 5000",
    "50 states, long products": _ring(lambda k, _: f"a*{_product(k)} - b*x{k}"),
    "50 stiff states, a long span": _ring(lambda k, j: f"1e6*(sin(9*x{j}(t - tau)) - a*x{k})")
    + "\nt_end = 1e7",
    "One state, 200 sines": "x' = " + " + ".join(f"a{k}*sin({k + 1}*x(t - 9))" for k in range(200)),
}


def _seconds(answer, request):
    start = time.thread_time()
    with_error_reply(answer, LiveRequest, request)
    return time.thread_time() - start


def main():
    importlib.import_module("callbacks.warmup")
    for title, typed in MODELS.items():
        code = packed(draft(typed).text + "\n")  # a text that has not been compiled yet
        first = _seconds(handle_live, {"address": "own?_starts=several", "code": code})
        others = {}
        for shown, tab in TABS.items():
            request = {"model": "own", "code": code, "fields": {"_view": shown}}
            others[shown] = _seconds(handle_live, request)
            for name in (name for name, panel in tab.panels.items() if not panel.is_job):
                others[name] = _seconds(lambda r, name=name: handle_panel(name, r), request)
        slowest = max(others, key=others.get)
        report(title, f"link {first:.2f} s, slowest other {others[slowest]:.2f} s ({slowest})")
