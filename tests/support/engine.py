"""Small models for the engine's tests."""

import epilag


def model_text(equations, states, parameters=None, top="", tail=""):
    """Equations are separated by semicolons. A value is a number, or TOML as a string."""
    lines = [top, 'equations = """', *map(str.strip, equations.split(";")), '"""', "[states]"]
    lines += [f"{name} = {value}" for name, value in states.items()]
    lines += ["[parameters]", *(f"{name} = {value}" for name, value in (parameters or {}).items())]
    return "\n".join([*lines, tail])


def build(equations, states, parameters=None, top="", tail=""):
    return epilag.parse(model_text(equations, states, parameters, top, tail))


def model_of(equations, states, top="", **parameters):
    return build(equations, states, parameters, top)


def with_history(initial, history):
    return f'{{ initial = {initial}, history = "{history}" }}'


def random_values(model, random):
    """Every parameter somewhere on its slider."""
    return {each.name: random.uniform(*each.slider) for each in model.description.parameters}


def with_random_sliders(name, random):
    model = epilag.load(name)
    sliders = model.description.parameters
    return model.with_values(
        {q.name: random.uniform(*q.slider) for q in sliders if random.random() < 0.4}
    )


def label_by_spectrum(model, values):
    found = epilag.spectrum(model.with_values(values))
    return found.unstable, found.equilibrium.kind if found.equilibrium else "none"
