"""Models as someone would type them from a textbook, each with the arrows that the book draws.

"S>I" is a flow from S to I, ">S" one from outside, and "S>" one to the outside.
"""

from epilag.equations import draft


def read(text):
    return draft(text).model.description


def chain(length):
    stages = [f"E{k}" for k in range(1, length - 2)]
    rates = [
        "S' = mu - beta*S*I - mu*S",
        "E1' = beta*S*I - (k + mu)*E1",
        *(f"E{k + 1}' = k*E{k} - (k + mu)*E{k + 1}" for k in range(1, len(stages))),
        f"I' = k*{stages[-1]} - (gamma + mu)*I",
        "R' = gamma*I - mu*R",
    ]
    names = ["S", *stages, "I", "R"]
    arrows = [f"{a}>{b}" for a, b in zip(names, [*names[1:], ""], strict=True)]
    return "; ".join(rates), " ".join([">S", *arrows, *(f"{x}>" for x in names[:-1])])


def groups(count):
    """Every group infects every other."""
    each, rates, arrows = range(1, count + 1), [], []
    for k in each:
        force = " + ".join(f"{'b' if j == k else 'c'}*I{j}" for j in each)
        rates += [f"L{k} = {force}", f"S{k}' = -L{k}*S{k}", f"I{k}' = L{k}*S{k} - g*I{k}"]
        rates += [f"R{k}' = g*I{k}"]
        arrows += [f"S{k}>I{k}", f"I{k}>R{k}"]
    return "; ".join(rates), " ".join(arrows)


TEXTBOOK = {
    "SEIR in people": (
        "S' = mu*N - beta*S*I/N - mu*S; E' = beta*S*I/N - (sigma + mu)*E;"
        "I' = sigma*E - (gamma + mu)*I; R' = gamma*I - mu*R; N = 1e6; S(0) = 999990, I(0) = 10",
        ">S S>E E>I I>R S> E> I> R>",
    ),
    "SIRS with vaccination": (
        "S' = (1 - p)*mu - beta*S*I - (mu + nu)*S + omega*R + theta*V;"
        "V' = p*mu + nu*S - (theta + mu)*V - epsilon*beta*V*I;"
        "I' = beta*(S + epsilon*V)*I - (mu + gamma)*I; R' = gamma*I - (mu + omega)*R",
        ">S >V S>I S>V V>S V>I I>R R>S S> V> I> R>",
    ),
    "SEIQR": (
        "S' = Lambda - beta*S*I - mu*S; E' = beta*S*I - (sigma + mu)*E;"
        "I' = sigma*E - (gamma + delta + mu + alpha)*I; Q' = delta*I - (epsilon + mu + alpha)*Q;"
        "R' = gamma*I + epsilon*Q - mu*R",
        ">S S>E E>I I>Q I>R Q>R S> E> I> Q> R>",
    ),
    "two strains": (
        "S' = mu - S*(beta1*I1 + beta2*I2) - mu*S; I1' = I1*(beta1*S - gamma - mu);"
        "I2' = I2*(beta2*S - gamma - mu); R' = gamma*(I1 + I2) - mu*R",
        ">S S>I1 S>I2 I1>R I2>R S> I1> I2> R>",
    ),
    "host and vector": (
        "Nh = Sh + Ih + Rh; Sh' = mu_h*Nh - a*b*Sh*Iv/Nh - mu_h*Sh;"
        "Ih' = a*b*Sh*Iv/Nh - (gamma + mu_h)*Ih; Rh' = gamma*Ih - mu_h*Rh;"
        "Sv' = A - a*c*Sv*Ih/Nh - mu_v*Sv; Iv' = a*c*Sv*Ih/Nh - mu_v*Iv",
        ">Sh Sh>Ih Ih>Rh Sh> Ih> Rh> >Sv Sv>Iv Sv> Iv>",
    ),
    "two groups": groups(2),
    "a chain of 12": chain(12),
    "births of N = S + I + R": (
        "N = S + I + R; S' = mu*N - beta*S*I/N - mu*S; I' = beta*I*S/N - (mu+gamma)*I;"
        "R' = gamma*I - mu*R",
        ">S S>I I>R S> I> R>",
    ),
    "symptoms or none, and a running total": (
        "S' = -beta*S*(I + theta*A); E' = beta*S*I + beta*theta*S*A - sigma*E;"
        "I' = p*sigma*E - gamma*I; A' = (1 - p)*sigma*E - gamma*A; R' = (1 - f)*gamma*I + gamma*A;"
        "D' = f*gamma*I; C' = p*sigma*E",
        "S>E E>I E>A I>R A>R I>D >C",
    ),
    "cholera": (
        "S' = mu*(H - S) - a*S*B/(K + B); I' = a*S*B/(K + B) - r*I; B' = xi*I - delta*B; R' = r*I",
        ">S S> S>I I>R >B B>",
    ),
    "two towns": (
        "S1' = -b*S1*I1 + m*(S2 - S1); I1' = b*S1*I1 - g*I1 + m*(I2 - I1);"
        "S2' = -b*S2*I2 - m*(S2 - S1); I2' = b*S2*I2 - g*I2 + m*(I1 - I2)",
        "S1>I1 S2>I2 S1>S2 S2>S1 I1>I2 I2>I1 I1> I2>",
    ),
    "fixed latency and immunity": (
        "new = beta*S*I; S' = mu - new - mu*S + gamma*I(t - w)*exp(-mu*w);"
        "E' = new - exp(-mu*tau)*new(t - tau) - mu*E;"
        "I' = beta*S(t - tau)*I(t - tau)*e^(-mu*tau) - (gamma + mu)*I;"
        "R' = gamma*I - gamma*exp(-mu*w)*I(t - w) - mu*R",
        ">S S>E E>I I>R R>S S> E> I> R>",
    ),
}

# Each tempts a wrong arrow.
TRAPS = {
    "a total of cases beside a factored rate": (
        "S' = -b*S*I; I' = I*(b*S - g); C' = b*S*I",
        "S>I I> >C",
    ),
    "a total of cases beside a delay": (
        "S' = -b*S*I; I' = b*S(t - T)*I(t - T) - g*I; C' = b*S*I",
        "S>I I> >C",
    ),
    "two could be the recovered": (
        "S' = -b*S*I/(1 + M); I' = b*S*I/(1 + M) - g*I; R' = g*I; M' = g*I - k*M",
        "S>I I> >R >M M>",
    ),
    "virus is shed, and cells do not become it": (
        "T' = s - d*T - k*T*V; I' = k*T*V - delta*I; V' = n*delta*I - c*V",
        ">T T> T>I I> >V V>",
    ),
    "prey do not become predators": ("x' = x*(a - b*y); y' = y*(c*b*x - d)", ">x x> >y y>"),
    "media lower the contacts": (
        "S' = -(b - c*I/(m + I))*S*I; I' = p*(b - c*I/(m + I))*S*I - g*I;"
        "A' = (1 - p)*(b - c*I/(m + I))*S*I - g*A",
        "S>I S>A I> A>",
    ),
    "a share, multiplied out": (
        "S' = -b*S*I + g*I - p*g*I; I' = b*S*I - g*I; R' = p*g*I",
        "S>I I>S S> >R",
    ),
    "numbers": (
        "S' = 10 - 0.002*S*I - 0.02*S; I' = 0.002*I*S - 0.3*I; R' = 0.1*I; D' = 0.2*I;"
        "M' = 0.05*I - M",
        ">S S> S>I I>R I>D >M M>",
    ),
    "the rest, with births and deaths": (
        "R = 1 - S - I; S' = m - b*S*I - m*S + w*R; I' = b*S*I - (g + m)*I",
        ">S S>I I>R R>S S> I> R>",
    ),
    "the rest, with a shared recovery": (
        "S = N - I1 - I2; I1' = b1*S*I1 - g*I1; I2' = b2*S*I2 - g*I2",
        "S>I1 S>I2 I1>S I2>S",
    ),
    "the rest, unnamed": ("S' = w*(1 - S - I) - b*S*I; I' = b*S*I - g*I", ">S S>I I>"),
    "one minus the media is no compartment": (
        "calm = 1 - M; S' = -b*calm*S*I; I' = b*calm*S*I - g*I; M' = k*(I - M)",
        "S>I I> >M M>",
    ),
    "a spread delay, and two ends to it": (
        "new = b*S*(I + A); S' = -new; I' = p*gamma_delay(new, T, 3) - g*I;"
        "A' = (1 - p)*gamma_delay(new, T, 3) - g*A",
        "S>I S>A I> A>",
    ),
    "a function that reads the present": (
        "f(x) = b*S*x; new = f(I) + f(A); S' = -new; I' = new(t - T) - g*I; A' = g*I - k*A",
        "S>I I>A A>",
    ),
    "a campaign": (
        "S' = -b*S*I - if(t > T, v*S, 0); I' = b*S*I - g*I; V' = if(t > T, v, 0)*S",
        "S>I S>V I>",
    ),
    "a name for a loss": ("out = -g*I; I' = out; R' = -out", "I>R"),
    "a fading window": (
        "R = g*integral(I, w, mu); S = 1 - I - R; I' = b*S*I - (g + mu)*I",
        ">S S>I I>R R>S S> I> R>",
    ),
}
