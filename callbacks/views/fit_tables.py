"""A fit as CSV text. With two series, a column says whose each row is."""

from typing import Any

from callbacks.views import csv_tables
from epilag.plotting import Counts
from epilag.studies.fitting import Estimate
from layouts.common.view_state import ViewState
from layouts.views.data.cases import Derived, Fitted, time_heading

_BAND = {"low 95 %": "low", "high 95 %": "high"}


def _estimate(name: str, role: str, each: Estimate) -> dict[str, Any]:
    return (
        {"name": [name], "role": role, "value": each.value}
        | {"low 95 %": each.low, "high 95 %": each.high}
        | {"on a bound": each.on_bound, "determined": each.determined}
    )


def _plain(role: str, values: dict[str, float]) -> list[dict[str, Any]]:
    return [{"name": [name], "role": role, "value": value} for name, value in values.items()]


def estimates(view: ViewState, fits: list[Fitted], derived: Derived) -> dict[str, str]:
    result = fits[0].result
    scales = dict(zip(("(scale)", "(second scale)"), fits, strict=False))
    fitted = {**result.estimates, **{k: x.result.scale for k, x in scales.items() if x.is_scaled}}
    values = {**result.model.values, **{k: x.result.scale.value for k, x in scales.items()}}
    answers = {"(R0)": derived.r0, f"(delay margin of {derived.delay})": derived.margin}
    rows = [_estimate(name, "fitted", each) for name, each in fitted.items()]
    rows += [_estimate(name, "derived", each) for name, each in answers.items() if each]
    rows += _plain("held", {name: x for name, x in values.items() if name not in fitted})
    for each in fits:
        days = each.result.weekdays or {}
        rows += _plain("weekday factor", {day + each.role.whose: x for day, x in days.items()})
    scores = {"AIC": result.aic, "log likelihood": result.log_likelihood}
    scores |= {f"AIC with {' and '.join(c.zero)} at zero": c.aic for c in result.comparisons}
    rows += _plain(view.settings["_noise"], scores)
    for each in fits:
        if dispersion := each.result.dispersion:
            noise = view.settings[each.role.noise]
            rows += _plain(noise, {f"dispersion{each.role.whose}": dispersion})
    doubts = [*([] if result.status == "ok" else [result.message]), *result.warnings]
    rows += [{"name": [each], "role": "warning"} for each in doubts]
    return csv_tables.download(*rows)


def _block(fits: list[Fitted], fit: Fitted, table: Any, names: dict[str, str]) -> dict[str, Any]:
    counts = Counts.of(fit.result, table)
    block: dict[str, Any] = {"series": fit.role.title} if len(fits) > 1 else {}
    block |= {time_heading(counts.axis): counts.times, "observed": table["observed"].to_numpy()}
    return block | {title: table[name].to_numpy() for title, name in names.items()}


def curves(fits: list[Fitted]) -> dict[str, str]:
    names = {"fitted": "expected", **_BAND, "residual": "residual"}
    return csv_tables.download(
        *(
            _block(fits, fit, fit.result.table, names)
            | {
                f"fitted with {' and '.join(each.zero)} at zero": each.expected.to_numpy()
                for each in fit.result.comparisons
            }
            for fit in fits
        )
    )


def forecasts(fits: list[Fitted]) -> dict[str, str]:
    names = {"forecast": "expected", **_BAND}
    made = (each for each in fits if each.forecast is not None)
    return csv_tables.download(*(_block(fits, each, each.forecast, names) for each in made))
