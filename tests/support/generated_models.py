"""Compartment models built at random from flows, with their answers in closed form.

The closed forms follow each person through the stages, and use nothing of epilag.
"""

import math
import re
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

_ITERATIONS = 30
BITES, VECTOR_DEATH = 0.3, 0.1
OTHER_NAMES = ["x", "Yy", "u_1", "W", "q7", "Z", "Aa", "h2", "K", "p_b", "G", "o", "Bc", "j", "X9"]


@dataclass(frozen=True)
class Stage:
    """People leave after exactly `time` if it `is_fixed`, and otherwise at the rate 1/time."""

    time: float
    is_fixed: bool

    def survival(self, death):
        return math.exp(-death * self.time) if self.is_fixed else 1 / (1 + death * self.time)

    def stay(self, death):
        if self.is_fixed and death:
            return -math.expm1(-death * self.time) / death
        return self.time * self.survival(death)


@dataclass(frozen=True)
class Strain:
    r0: float  # over a full round, if there is a vector
    latent: Stage | None
    infectious: Stage


@dataclass(frozen=True)
class Design:
    """`immunity` is None for none at all, and lasts for ever if its time is infinite."""

    size: float
    seed: float  # the share that is infectious before the start
    death: float
    virulence: float
    strains: tuple[Strain, ...]
    immunity: Stage | None
    saturation: float
    media: str  # "", "direct", "delayed" or "state"
    alarm: float
    lag: float
    vectors: float  # for each host
    divides_by_sum: bool
    hides_latent: bool

    @property
    def burns_out(self):
        return not self.death and self.immunity is not None and self.immunity.time == math.inf

    @property
    def r0(self):
        largest = max(each.r0 for each in self.strains)
        return math.sqrt(largest) if self.vectors else largest

    def shares(self, strain):
        """For each new infection a day: how many are latent, infectious and immune."""
        death, latent = self.death, strain.latent
        onset = latent.survival(death) if latent else 1.0
        recovered = onset * strain.infectious.survival(death + self.virulence)
        immune = 0.0
        if self.immunity and not self.burns_out:
            is_lasting = self.immunity.time == math.inf
            immune = 1 / death if is_lasting else self.immunity.stay(death)
        infectious = onset * strain.infectious.stay(death + self.virulence)
        return latent.stay(death) if latent else 0.0, infectious, recovered * immune

    def equilibrium(self):
        """The shares that are susceptible, and infectious with each strain, where runs end up."""
        r0 = np.array([each.r0 for each in self.strains])
        if r0.max() <= 1:
            return 1.0, np.zeros(r0.size)
        shares = np.array([self.shares(each) for each in self.strains])
        lost = self.virulence / self.death if self.virulence else 0.0
        taken = shares.sum(axis=1) / shares[:, 1] + lost
        bend = self.saturation or (BITES / VECTOR_DEATH if self.vectors else 0.0)

        def state(level):
            """With `level` infectious with the strongest strain."""
            pressure = (1 + bend * level) / r0.max()
            cases = np.maximum(r0 * pressure - 1, 0) / bend if bend else level * (r0 == r0.max())
            return 1 - taken @ cases, cases, pressure

        def excess(level):
            susceptible, cases, pressure = state(level)
            return susceptible * math.exp(-self.alarm * cases.sum()) - pressure

        return state(brentq(excess, 0, 1, xtol=1e-300, rtol=1e-15))[:2]


def random_design(random):
    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    def stage(low, high):
        return Stage(between(low, high), random.random() < 0.35)

    def strain():
        r0 = between(0.2, 0.95) if random.random() < 0.3 else between(1.05, 12)
        return Strain(r0, stage(1, 12) if random.random() < 0.5 else None, stage(2, 20))

    is_open, has_vector = random.random() < 0.5, random.random() < 0.15
    media = str(random.choice(["", "", "direct", "delayed", "state"]))
    size = 1.0 if random.random() < 0.2 else between(1, 1e9)
    virulence = between(0.001, 0.1) if is_open and random.random() < 0.3 else 0.0
    return Design(
        size=size,
        seed=min(1 / size, 0.01) if random.random() < 0.5 else between(1e-6, 0.01),
        death=between(1e-4, 0.05) if is_open else 0.0,
        virulence=virulence,
        strains=tuple(strain() for _ in range(1 if has_vector else random.choice([1, 1, 2, 3]))),
        immunity=[None, Stage(math.inf, False), stage(20, 300), stage(20, 300)][random.integers(4)],
        saturation=between(0.5, 50) if not has_vector and random.random() < 0.3 else 0.0,
        media=media,
        alarm=between(1, 100) if media else 0.0,
        lag=between(1, 40),
        vectors=between(0.5, 200) if has_vector else 0.0,
        divides_by_sum=not virulence and random.random() < 0.3,
        hides_latent=random.random() < 0.5,
    )


class _Writer:
    """Flows between compartments, and a start that fits a constant history."""

    def __init__(self, design):
        self.design, self.lines, self.rates = design, [], {}
        self.values = {"N": design.size} | ({"mu": design.death} if design.death else {})
        self.starts, self.histories, self.hidden = {}, {}, 0.0

    def flow(self, source, target, term):
        for state, sign in ((source, "-"), (target, "+")):
            if state:
                self.rates[state] = f"{self.rates.get(state, '')} {sign} {term}"

    def stage(self, name, stage, inflow, steady, past, death, is_hidden=False):
        """Returns the flow out of it, and that flow's value before the start.

        `inflow` names the flow in, and `steady` is its value then. `past` is the state's own.
        """
        design, out = self.design, f"out_{name}"
        deaths = ["mu"] * bool(design.death) + ["alpha"] * (death > design.death)
        loss = f"({' + '.join(deaths)})" if len(deaths) > 1 else "".join(deaths)
        if stage.is_fixed:
            self.values[f"T_{name}"] = stage.time
            surviving = f"exp(-{loss}*T_{name})*" if loss else ""
            self.lines.append(f"{out} = {surviving}{inflow}(t - T_{name})")
            start, leaving = steady * stage.stay(death), steady * stage.survival(death)
        else:
            self.values[f"k_{name}"] = 1 / stage.time
            self.lines.append(f"{out} = k_{name}*{name}")
            start, leaving = past, past / stage.time
        if is_hidden:
            self.hidden += start
            return out, leaving
        self.starts[name] = start
        self.histories |= {name: past} if past != start else {}
        self.flow(None, name, inflow)
        self.flow(name, None, out)
        if loss:
            self.flow(name, None, f"{loss}*{name}")
        return out, leaving


def text_of(design, near_equilibrium=False):
    """Bare equations. They start from a few cases, or else just off the equilibrium."""
    past_total = 1.0
    for _ in range(_ITERATIONS if design.divides_by_sum else 1):
        text, past_total = _text(design, near_equilibrium, past_total)
    return text


def _text(design, near_equilibrium, past_total):
    """The history's flows depend on its population over N, and that is returned anew."""
    size, death, writer = design.size, design.death, _Writer(design)
    affected = sum(x.r0 * sum(design.shares(x)) / design.shares(x)[1] for x in design.strains)
    susceptible, cases = 1.0, np.full(len(design.strains), min(design.seed, 0.1 / affected))
    if near_equilibrium:
        susceptible, cases = design.equilibrium()
        cases = np.where(cases > 0, 1.001 * cases, 1e-6 * cases.max() or 1e-6)
    names = [f"I{k + 1}" for k in range(cases.size)]
    ill, values = " + ".join(names), writer.values
    values |= {"alpha": design.virulence} if design.virulence else {}
    values |= {"a": design.saturation} if design.saturation else {}
    values |= {"m": design.alarm} if design.media else {}
    writer.lines += [f"ill = ({ill})/N"] * bool(design.media)
    caution = {"": "", "direct": "*exp(-m*ill)", "delayed": "*exp(-m*ill(t - lag))"}
    if design.media == "state":  # in units of its own
        writer.rates["M"] = "(1000*ill - M)/lag"
        writer.starts["M"] = 1000 * cases.sum()
    values |= {"lag": design.lag} if design.media in ("delayed", "state") else {}
    may_hide = design.hides_latent and not design.divides_by_sum
    hides = [bool(may_hide and x.latent and x.latent.is_fixed) for x in design.strains]
    divisor = "everyone" if design.divides_by_sum else "N"
    recoveries, recovering, immune, infected = [], 0.0, 0.0, []
    for k, (strain, name, share) in enumerate(zip(design.strains, names, cases, strict=True), 1):
        stays = design.shares(strain)
        values[f"b{k}"], source = strain.r0 / stays[1], name
        force = share / (1 + design.saturation * share)
        if design.vectors:
            values |= {"b1": values["b1"] * VECTOR_DEATH / BITES / design.vectors}
            values |= {"c": BITES, "d": VECTOR_DEATH, "Nv": design.vectors * size}
            force = design.vectors * BITES * share / (BITES * share + VECTOR_DEATH)
            writer.flow("U", "V", f"c*U*{name}/N")
            writer.flow(None, "U", "d*Nv - d*U")
            writer.flow("V", None, "d*V")
            writer.starts |= {"V": force * size, "U": (design.vectors - force) * size}
            source, infected = "V", ["V"]
        crowding = f"/(1 + a*{name}/N)" if design.saturation else ""
        media = caution.get(design.media, "*exp(-m*M/1000)")
        writer.lines.append(f"new{k} = b{k}*S*{source}/{divisor}{crowding}{media}")
        writer.flow("S", None, f"new{k}")
        new = values[f"b{k}"] * susceptible * force * math.exp(-design.alarm * cases.sum()) * size
        new /= past_total
        flow = f"new{k}", new
        if strain.latent:
            past = new * stays[0]
            flow = writer.stage(f"E{k}", strain.latent, *flow, past, death, hides[k - 1])
            infected += [f"E{k}"] * (not hides[k - 1])
        out = writer.stage(name, strain.infectious, *flow, share * size, death + design.virulence)
        infected.append(name)
        recoveries.append(out[0])
        recovering += out[1]
        immune += new * stays[2] * near_equilibrium
    writer.lines.append(f"recovering = {' + '.join(recoveries)}")
    if design.immunity is None:
        writer.flow(None, "S", "recovering")
    elif design.immunity.time == math.inf:
        writer.flow(None, "R", "recovering" + " - mu*R" * bool(death))
        writer.starts["R"] = immune
    else:
        out = writer.stage("R", design.immunity, "recovering", recovering, immune, death)
        writer.flow(None, "S", out[0])
    if death:
        writer.flow(None, "S", "mu*N - mu*S")
    hosts = [name for name in writer.rates if name[0] in "SEIR"]
    others = writer.hidden + sum(writer.starts[name] for name in hosts if name != "S")
    writer.starts["S"] = susceptible * size if near_equilibrium and death else size - others
    writer.histories["S"] = susceptible * size
    writer.lines += [f"everyone = {' + '.join(hosts)}"] * design.divides_by_sum
    everyone = sum((writer.starts | writer.histories)[name] for name in hosts)
    lines = [*writer.lines, *(f"{x}' = {r.removeprefix(' + ')}" for x, r in writer.rates.items())]
    lines += [f"{name} = {float(value)!r}" for name, value in writer.values.items()]
    lines += [f"{name}(0) = {float(value)!r}" for name, value in writer.starts.items()]
    lines += [f"history {name}: {float(value)!r}" for name, value in writer.histories.items()]
    lines += ["t_end = 1000", f"infected: {', '.join(infected)}"]
    return "\n".join(lines), everyone / size


def disguised(text, random):
    """The same equations in another order, with other names for the states. Also those names."""
    states = re.findall(r"^(\w+)'", text, re.M)
    names = dict(zip(states, random.permutation(OTHER_NAMES).tolist(), strict=False))
    *lines, infected = re.sub(r"\b\w+\b", lambda x: names.get(x[0], x[0]), text).split("\n")
    return "\n".join([*random.permutation(lines), infected]), names
