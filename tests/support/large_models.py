"""Models with 30 states, each with the two axes of a chart."""

from tests.support.textbook_models import chain


def mixing_groups(count, delay="", caution=""):
    """SEIR without R. `b` is transmission within a group, and `c` between groups."""
    each = range(count)
    lines = ["mu = 0.01, sigma = 0.2, gamma = 0.1, b = 0.3, c = 0.02"]
    for k in each:
        force = " + ".join(f"{'b' if j == k else 'c'}*{1 + 0.05 * j:g}*I{j}{delay}" for j in each)
        lines += [
            f"new{k} = S{k}*({force}){caution}",
            f"S{k}' = mu - new{k} - mu*S{k}",
            f"E{k}' = new{k} - (sigma + mu)*E{k}",
            f"I{k}' = sigma*E{k} - (gamma + mu)*I{k}",
            f"S{k}(0) = 0.99, E{k}(0) = 0, I{k}(0) = 0.01",
        ]
    return "; ".join([*lines, "infected: " + ", ".join(f"E{k}, I{k}" for k in each)])


_REPORTED = " + ".join(f"I{k}(t - tau)" for k in range(10))

LARGE = {
    "a chain of latent stages": (
        chain(30)[0] + "; mu = 0.01, beta = 0.5, k = 5, gamma = 0.1",
        ("beta", 0, 1.5),
        ("gamma", 0, 0.3),
    ),
    "immunity of an Erlang length": (
        "S' = mu - beta*S*I - mu*S + 0.9*gamma*gamma_delay(I, T, 28);"
        "I' = beta*S*I - (gamma + mu)*I; mu = 0.002, beta = 0.5, gamma = 0.2, T = 60;"
        "S(0) = 0.99, I(0) = 0.01; infected: I",
        ("T", 5, 150),
        ("beta", 0, 1),
    ),
    "ten groups that heed late news": (
        mixing_groups(10, caution=f"*exp(-2*({_REPORTED}))") + "; tau = 5",
        ("tau", 0, 40),
        ("b", 0, 1),
    ),
    "ten groups with delayed transmission": (
        mixing_groups(10, delay="(t - tau)") + "; tau = 5",
        ("gamma", 0, 1),
        ("b", 0, 1),
    ),
}
