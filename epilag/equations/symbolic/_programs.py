"""A system as data, for the solver in the browser. assets/js/solver/program.js has the types."""

from typing import Any

import symengine as se

from epilag.equations.symbolic._derivatives import term_sizes
from epilag.equations.symbolic._functions import choose
from epilag.equations.symbolic._memo import Expression
from epilag.equations.symbolic._system import System, once_per_system
from epilag.equations.symbolic._tape import NotTaped, Tape
from epilag.equations.symbolic._translator import TIME


@once_per_system
def programs_of(system: System) -> dict[str, Any] | None:
    """None for a system that the browser cannot be given."""
    try:
        return _programs(system)
    except NotTaped:
        return None


def _programs(system: System) -> dict[str, Any]:
    tape = Tape([TIME, *system.variable_symbols], system.parameter_symbols)
    programs = {
        "rates": system.rate_expressions,
        "termSizes": term_sizes(system.rate_expressions),
        "delays": system.delay_expressions,
        "history": system.history_expressions,
        "starts": [*system.start_expressions, *_hidden_starts(system)],
        "outputs": system.output_expressions,
        "rateSwitches": system.timed_tests([*system.rate_expressions, *system.delay_expressions]),
        "historySwitches": system.timed_tests(system.history_expressions),
        "triggers": [
            se.Mul(*(choose(test, 1, 0) for test in each.tests)) if each.tests else 0
            for each in system.jumps
        ],
        "jumpTimes": [
            -1 if x is None else x for each in system.jumps for x in (each.first, each.period)
        ],
    }
    return {
        "programs": {name: tape.program(each) for name, each in programs.items()},
        "jumps": [{"targets": x.targets, "values": tape.program(x.values)} for x in system.jumps],
        "setup": tape.setup,
        "registers": tape.registers,
        "states": system.states,
        "parameters": system.parameters,
        "followers": [*system.followers, *range(len(system.visible_states), len(system.states))],
        "lagState": system.lag_state.tolist(),
        "lagDelay": system.lag_delay.tolist(),
        "delayVaries": system.delay_varies.tolist(),
        "nonnegative": system.nonnegative.tolist(),
        "ratesUseTime": system.rates_use_time,
        "historyUsesTime": system.history_depends_on_time,
    }


def _hidden_starts(system: System) -> list[Expression]:
    """Only from a constant past, as any other takes a quadrature."""
    histories = (system.history_expressions[state] for state in system.variable_state)
    past = dict(zip(system.variable_symbols, histories, strict=True))
    starts = []
    for each in system.distributed:
        source = each.source.xreplace(past)
        if TIME in source.free_symbols:
            raise NotTaped
        starts += [each.weight * source] * len(each.names)
    return starts
