"""Linear stability of an equilibrium, from its rightmost characteristic roots."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from scipy.linalg import matrix_balance

from epilag._native import Complexes
from epilag.equations import Model
from epilag.stability._linearisation import Linearisation, Switching
from epilag.stability.roots._argument_principle import RootSearch
from epilag.stability.roots._counting import ROUNDING, count_unstable
from epilag.stability.roots._equilibrium_choice import At, chosen
from epilag.stability.roots._zero_root import singular_groups
from epilag.stability.steady_states._after_jumps import after_timed_jumps
from epilag.stability.steady_states._search import Equilibrium
from epilag.stability.steady_states._structure import Structure
from epilag.stability.steady_states._verified_search import SteadyStates, is_saddle_at

Verdict = Literal["stable", "unstable", "marginal", "undetermined"]

_NEAR_AXIS = 1e-6  # as a fraction of the fastest rate

_MESSAGES: dict[Verdict, str] = {
    "stable": "Every root has a negative real part, so small disturbances die away.",
    "unstable": "A root has a positive real part, so small disturbances grow.",
    "marginal": "A root's real part is zero within rounding, so the roots alone cannot tell.",
    "undetermined": "The roots could not all be counted and located. Try shorter delays.",
}
_ON_THRESHOLD: dict[Switching, str] = {
    "slides": "Both sides push runs onto a threshold, and these are the roots of sliding along it.",
    "spirals": "Runs close in on a threshold, and cross it ever faster as they do.",
    "overshoots": "This equilibrium is on a threshold whose switch acts too late to hold a run "
    "there. Runs overshoot it, however close they start, so there are no roots to list.",
    "repels": "This equilibrium is on a threshold, and both sides push runs away from it, so there "
    "are no roots to list.",
    "unknown": "This equilibrium is on a threshold whose switching roots cannot describe, as when "
    "it acts both at once and after a delay, or together with another. Go by a run.",
}


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The rightmost characteristic roots of an equilibrium, as `spectrum` returns them.

    Attributes
    ----------
    verdict : {"stable", "unstable", "marginal", "undetermined"}
        It is "marginal" if the rightmost real part is zero within rounding.
    unstable : int or None
        The number of roots with a positive real part. A pair counts 2. None if undetermined. Where
        a switch overshoots or repels, it is only the least number: 1 for a saddle, or else 2.
    message : str
        The verdict, or why there is none, and any other stable state, in words.
    roots : ndarray of complex
        Every root to the right of `right_of`, rightmost first, conjugates included. A conserved
        total or an integral adds none.
    right_of : float
        The real part down to which `roots` is complete.
    equilibrium : Equilibrium or None
        The one that was used, or None if there is none.
    switching : str or None
        None unless the equilibrium is on a threshold of ``if``. Then it says what runs do there:

        - "slides": both sides push them onto it. The roots are those of the sliding motion.
        - "spirals": they cross it ever faster and close in. One root is the rate of that.
        - "overshoots": the switch acts too late, so they swing around it. There are no roots.
        - "repels": both sides push them away. There are no roots.
        - "unknown": roots cannot tell.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("x' = r*x*(1 - x(t - tau)); r = 1, tau = 1; x(0) = 0.5")
    >>> found = epilag.spectrum(model.with_values({"tau": 2}))
    >>> found
    <Spectrum verdict='unstable' unstable=2 rightmost=0.08641+0.8368j>
    >>> found.equilibrium
    <Equilibrium kind='steady' x=1>
    """

    verdict: Verdict
    unstable: int | None
    message: str
    roots: Complexes = field(default_factory=lambda: np.empty(0, complex))
    right_of: float = np.inf
    equilibrium: Equilibrium | None = None
    switching: Switching | None = None
    _model: Model | None = None  # for the names in its figure

    def __repr__(self) -> str:
        rightmost = f" rightmost={self.roots[0] + 0:.4g}" if self.roots.size else ""
        return f"<Spectrum verdict={self.verdict!r} unstable={self.unstable}{rightmost}>"


def spectrum(model: Model, *, at: At = None) -> Spectrum:
    """Find the rightmost characteristic roots of an equilibrium, and judge its stability.

    The verdict is local: a stable equilibrium can coexist with a cycle. Only disturbances that keep
    the conserved totals count.

    Parameters
    ----------
    model : Model
        The equations, with the values to use.
    at : Equilibrium or mapping of str to float, optional
        The equilibrium to use: one from `equilibria`, or each state's value by name, right to about
        0.1%. By default it is the one that runs from the model's start approach or circle.

    Returns
    -------
    Spectrum
        The roots and the verdict. A numerical failure is the verdict "undetermined".

    Raises
    ------
    InputError
        If the equations depend on `t`, or `at` is not an equilibrium.

    Notes
    -----
    The roots are the zeros of det(s I - sum of A_k exp(-s tau_k)). The argument principle [1]_
    counts them in boxes, which are halved until Newton's method finds one root in each. A separate
    count of the right half-plane must agree.

    References
    ----------
    .. [1] L. M. Delves and J. N. Lyness (1967). A numerical method for locating the zeros of an
       analytic function. Mathematics of Computation 21(100), 543-560.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("x' = r*x*(1 - x(t - tau)); r = 1, tau = 1; x(0) = 0.5")
    >>> epilag.spectrum(model)
    <Spectrum verdict='stable' unstable=0 rightmost=-0.3181+1.337j>
    >>> epilag.spectrum(model, at={"x": 0}).verdict
    'unstable'
    """
    steady, equilibrium = chosen(model, at)
    found = replace(spectrum_at(steady.structure, equilibrium), _model=model)
    if at is not None or equilibrium is None:
        return found
    found = as_destination(steady.structure, found)
    return replace(found, message=found.message + _among_others(steady, equilibrium))


def as_destination(structure: Structure, found: Spectrum) -> Spectrum:
    """A point on a line of equilibria that runs leave says nothing of where they end."""
    point = found.equilibrium
    if point is None or point.isolated or not is_saddle_at(structure, point.vector):
        return found
    message = (
        "Runs from this start leave a line of equilibria, and we could not follow them to an end."
    )
    return replace(found, verdict="undetermined", unstable=None, message=message)


def _among_others(steady: SteadyStates, equilibrium: Equilibrium) -> str:
    structure = steady.structure
    if not steady.candidates and len(steady.found) > 1:
        return " Runs leave every equilibrium that was found."
    others = [each for each in steady.candidates if each.isolated and each != equilibrium]
    stable = [each for each in others if count_unstable(structure.linearise(each.vector)) == 0]
    if not stable:
        return ""

    def formatted(each: Equilibrium) -> str:
        return f"({', '.join(f'{value:.6g}' for value in each.state.values())})"

    remark = f" Another stable state is {formatted(stable[0])}, so the start decides."
    saddle = steady.saddle_between(equilibrium, stable[0])
    return remark + (f" The unstable state {formatted(saddle)} divides them." if saddle else "")


def spectrum_at(
    structure: Structure, equilibrium: Equilibrium | None, singular: Sequence[bool] = ()
) -> Spectrum:
    """`singular` is the equilibrium's `singular_groups`, if they are known."""
    if equilibrium is None:
        return Spectrum("undetermined", None, "No equilibrium was found at these values.")
    model = structure.model
    if structure.laws.by_jumps == "timed" and not after_timed_jumps(model).is_reached:
        message = "The run stops before its last jump, so we cannot tell what totals that leaves."
        return Spectrum("undetermined", None, message, equilibrium=equilibrium)
    if (
        model.system.has_varying_delays
        and (model.system.delays(model.arguments(equilibrium.vector)) < 0).any()
    ):
        message = "A delay is negative at this equilibrium, so no run can stay near it."
        return Spectrum("undetermined", None, message, equilibrium=equilibrium)
    linear = structure.linearise(equilibrium.vector)
    singular = singular or singular_groups(structure, equilibrium.vector, linear)
    found = spectrum_of(linear, equilibrium, singular)
    if linear.switching in ("slides", "spirals"):
        message = f"{_ON_THRESHOLD[linear.switching]} {found.message}"
        if not found.roots.size and found.right_of == -np.inf:
            message = "Both sides push runs onto a threshold, which leaves no state free to move."
        found = replace(found, message=message, switching=linear.switching)
    elif linear.switching:
        return found
    if not equilibrium.isolated and 0 in found.roots:
        return replace(found, message=_on_continuum(found))
    if len(structure.laws) and found.verdict != "undetermined":
        total = "total stays" if len(structure.laws) == 1 else "totals stay"
        return replace(found, message=f"{found.message} The conserved {total} the same.")
    return found


def _on_continuum(found: Spectrum) -> str:
    """A zero root along a line of equilibria is a move to a neighbouring one."""
    zeros = int(np.count_nonzero(found.roots == 0))
    subject = "The root at zero comes" if zeros == 1 else "The roots at zero come"
    zero = f"{subject} from a continuum of equilibria, which is not instability."
    if found.unstable:
        return f"{found.message} {zero}"
    if np.count_nonzero(found.roots.real == 0) > zeros:
        return f"{zero} Another pair lies on the axis, so the roots alone cannot tell."
    if zeros == 1:
        return f"{zero} After a small disturbance the state settles at an equilibrium nearby."
    return f"{zero} No root has a positive real part."


def spectrum_of(
    linear: Linearisation, equilibrium: Equilibrium | None = None, singular: Sequence[bool] = ()
) -> Spectrum:
    """`singular` says of each block whether it is known to have a root at zero."""
    if linear.switching and (linear.is_unsettled or not linear.is_finite):
        count, message = count_unstable(linear), _ON_THRESHOLD[linear.switching]
        outcome: Verdict = "unstable" if count else "undetermined"
        return Spectrum(
            outcome, count, message, equilibrium=equilibrium, switching=linear.switching
        )
    if not linear.is_finite:
        message = (
            "The equations have a corner or an infinite slope at this equilibrium, "
            "so roots cannot tell. Simulate from a start near it."
        )
        return Spectrum("undetermined", None, message, equilibrium=equilibrium)
    parts, right_of = [], -np.inf
    for index, block in enumerate(linear.blocks()):
        found = _checked_roots(block, linear.scale)
        if found is None:
            message = _MESSAGES["undetermined"]
            return Spectrum("undetermined", None, message, equilibrium=equilibrium)
        parts.append(_nearest_at_zero(found[0]) if singular and singular[index] else found[0])
        right_of = max(right_of, found[1])
    roots = np.concatenate(parts)
    roots = roots[roots.real > right_of]
    roots = roots[np.lexsort((-roots.imag, np.abs(roots.imag), -roots.real))]
    unstable = int(np.count_nonzero(roots.real > 0))
    verdict: Verdict = "unstable" if unstable else "marginal" if 0 in roots.real else "stable"
    return Spectrum(verdict, unstable, _MESSAGES[verdict], roots, right_of, equilibrium)


def _checked_roots(block: Linearisation, scale: float) -> tuple[Complexes, float] | None:
    """A block's rightmost roots, if a separate count of the unstable ones agrees with them."""
    block = block.simplified()
    if not block.has_delay:
        roots = np.linalg.eigvals(block.matrices[0]).astype(complex)
        return _snapped_to_axis(block, roots, scale), -np.inf
    search = RootSearch(block)
    for line in np.array([0.0, 1e-9, _NEAR_AXIS]) * min(scale, 1 / block.delays.max()):
        count = search.count_right_of(line)
        if count is not None:
            found = search.rightmost(count)
            if found is None:
                return None
            roots = _snapped_to_axis(block, found[0], scale)
            beyond = np.count_nonzero(roots.real > line)
            if beyond <= count <= beyond + np.count_nonzero(roots.real == line):
                return roots, found[1]
    return None


def _nearest_at_zero(roots: Complexes) -> Complexes:
    """Rounding splits a double root into two that are equally far from it."""
    sizes = np.abs(roots)
    return np.where(sizes <= 1.5 * sizes.min(initial=np.inf), 0.0, roots)


def _snapped_to_axis(block: Linearisation, roots: Complexes, scale: float) -> Complexes:
    """Set to zero each real part that rounding could account for."""
    roots = roots.copy()
    for index in np.flatnonzero(np.abs(roots.real) <= _NEAR_AXIS * scale):
        root = roots[index]
        if abs(root.real) <= ROUNDING * scale or _is_split_multiple_root(block, roots, root, scale):
            roots[index] = complex(0.0, root.imag)
    return roots


def _is_split_multiple_root(
    block: Linearisation, roots: Complexes, root: complex, scale: float
) -> bool:
    """Rounding moves a repeated root much farther than a simple one."""
    others = np.sort(np.abs(roots - root))[1:]
    if not others.size or others[0] > _NEAR_AXIS * scale:
        return False
    # Halfway as well, so that a slow root is not mistaken for its neighbour on the axis.
    matrices = block.characteristic_matrix(np.array([0, root.real / 2]) + 1j * root.imag)
    return all(
        np.linalg.svd(matrix_balance(each)[0], compute_uv=False)[-1] <= 0.1 * ROUNDING * scale
        for each in matrices
    )
