"""The offer to name the infected states, which R0 needs."""

from epilag.equations._infection_guess import likely_infection
from epilag.equations._model import Model
from epilag.equations.syntax._suggestions import Fix, Hint
from epilag.equations.xppaut._comments import read_comments


def infection_offer(typed: str, model: Model, form: str) -> tuple[Hint, ...]:
    is_declined = form == "ode" and read_comments(typed).has_no_infected
    if is_declined or not (table := likely_infection(model)):
        return ()
    line = f"infected: {', '.join(table)}"
    added = {
        "equations": line,
        "ode": f"# {line}",
        "file": "\n".join(["", "[infection]", *(f'{name} = "{x}"' for name, x in table.items())]),
    }
    fix = Fix(f"Add {line}", f"{typed.rstrip()}\n{added[form]}\n")
    message = "For R₀ and the endemic level, say which states are infected."
    return (Hint(message, fixes=(fix,), is_doubt=False),)
