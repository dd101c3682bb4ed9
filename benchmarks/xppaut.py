"""How closely the real XPPAUT repeats our runs from exported files, for docs/models/xppaut.md."""

import math
import re
from collections.abc import Iterator

import epilag
from benchmarks.timing import report
from epilag.equations import Model, named_models, templates
from epilag.export import ode_text
from tests.support import nonsmooth_models, periodic_models, typed_models
from tests.support.xppaut import SAMPLES, differences

Case = tuple[str, Model, float | None]

_SIR = "S' = m - b*S*I - m*S; I' = b*S*I - (g + m)*I; S(0) = 0.99, I(0) = 0.01; "
_FAST_MEDIA = (
    "S' = 0.02 - new - 0.02*S; I' = new - 0.2*I; new = 0.5*S*I/(1 + 20*M); S(0) = 0.9, I(0) = 0.01;"
    "M(0) = 0; t_end = 500; "
)
HARD = {
    "troughs of 1e-37": _SIR + "b = 1, g = 0.2, m = 0.0004; t_end = 5000",
    "troughs of 1e-150": _SIR + "b = 1, g = 0.2, m = 0.0001; t_end = 20000",
    "a span of 1e6": _SIR + "b = 1, g = 0.2, m = 0.01; t_end = 1e6",
    "a span of 1e-4": _SIR + "b = 1e6, g = 2e5, m = 1e4; t_end = 1e-4",
    "Robertson": "x' = 1e4*y*z - 0.04*x; y' = 0.04*x - 1e4*y*z - 3e7*y^2; z' = 3e7*y^2;"
    "x(0) = 1, y(0) = 0, z(0) = 0; t_end = 1e4",
    "van der Pol": "x' = y; y' = 1000*(1 - x^2)*y - x; x(0) = 2, y(0) = 0; t_end = 3000",
    "stiff": _FAST_MEDIA + "M' = 1e6*(I - M)",
    "stiff, with a delay": _FAST_MEDIA + "M' = 1e4*(I(t - 10) - M)",
    "very stiff, with a delay": _FAST_MEDIA + "M' = 1e7*(I(t - 10) - M)",
    "very stiff, with pulses": _FAST_MEDIA + "M' = 1e7*(I - M); every 50: S = S/2",
    "a brief pulse": "x' = exp(-(t - 200)^2/2)/sqrt(2*pi); x(0) = 0; t_end = 6000",
    "a brief campaign": "x' = if(100.01 < t < 100.02, 1, 0) - x/900; x(0) = 0; t_end = 1000",
    "school terms": _SIR + "b = if(mod(t, 1) < 0.75, 900, 600); g = 50, m = 0.02; t_end = 30",
    "a late start": "I' = if(t > 30, 1e-9, 0) + I*(1 - I); I(0) = 0",
    "imports in a trough": "S' = 4e-4*(1 - S) - S*I; I' = S*I - 0.2*I + if(t > 500, 1e-6, 0);"
    "S(0) = 0.99, I(0) = 0.01; t_end = 2000",
    "measures on and off": nonsmooth_models.ON_AND_OFF + "; t_end = 1000",
    "a blow-up": "x' = x*x(t - 1) + x^2; x(0) = 0.1",
    "Hutchinson, deep": "x' = 3*x*(1 - x(t - 1)); x(0) = 0.1; t_end = 200",
    "a short delay": "x' = x*(1 - x(t - 0.001)); x(0) = 0.1; t_end = 5000",
    "Mackey-Glass": "x' = 0.2*x(t - 23)/(1 + x(t - 23)^10) - 0.1*x; x(0) = 0.5; t_end = 3000",
    "Lorenz": "x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8*z/3;x(0) = 1, y(0) = 1, z(0) = 1",
}


def _files() -> Iterator[Case]:
    for name, path in (named_models() | templates()).items():
        model = epilag.load(path)
        yield name, model, None
        for each in model.description.presets:
            yield f"{name}: {each.label}", model.with_values(each.values), each.t_end


def _typed() -> Iterator[Case]:
    for module in (typed_models, nonsmooth_models, periodic_models):
        for name, text in vars(module).items():
            if name.isupper() and name != "WITH_BIRTHS":
                yield name.lower(), epilag.parse(text), None


def _hard() -> Iterator[Case]:
    yield "fast_sir", epilag.load(SAMPLES / "fast_sir.ode"), None
    yield from ((name, epilag.parse(text), None) for name, text in HARD.items())


def measure(name: str, model: Model, t_end: float | None) -> float:
    """The largest difference up to the time from which the file warns."""
    text = ode_text(model, t_end)
    times, found = differences(model, text)
    warned = [float(x) for x in re.findall(r"From about t = ([^,]+)", text)]
    warned += [0.95 * float(x) for x in re.findall(r"stops at t = (\S+)\.", text)]
    warned += [0.0] if re.search("# (XPPAUT may not|epilag could not)", text) else []
    vouched = float(found[times < min(warned, default=math.inf)].max(initial=0))
    after = f"; warns from {min(warned):g}, and reaches {found.max():.0e}" if warned else ""
    method = " ".join(re.findall(r"(?:meth|nout)=\w+", text))
    report(name[:58], f"{vouched:.1e} {method}{after}")
    return vouched


def main() -> None:
    for heading, cases in (("hard", _hard), ("typed", _typed), ("files and presets", _files)):
        worst = [measure(*each) for each in cases()]
        report(f"== {len(worst)} {heading}", f"{max(worst):.1e}")
