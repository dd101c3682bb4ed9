"""Each card's answer to "What am I looking at?", by the card's name."""

from typing import NamedTuple


class Explanation(NamedTuple):
    text: str
    page: str  # of the manual
    anchor: str = ""


_EXPLORE, _STABILITY = "using/explore-and-stability", "using/stability"
_COMPARE, _DATA, _PAPERS = "using/comparing", "using/data", "using/teaching"

EXPLANATIONS = {
    "trajectories": Explanation(
        "How each group changes as time passes, from the sliders’ start. A curve that flattens "
        "onto the dotted line has reached a steady level, its equilibrium. One that keeps rising "
        "and falling makes waves.",
        _EXPLORE,
        "over-time",
    ),
    "chart": Explanation(
        "A map of what happens in the long run, with the dot or line at your sliders. In green a "
        "steady level is stable, in orange it gives way to waves, and in blue the disease dies "
        "out. The edge between green and orange is a Hopf curve.",
        _EXPLORE,
        "stability-chart",
    ),
    "phase": Explanation(
        "The same run with time left out: one group against another. A spiral into a point is a "
        "wave that fades. A closed loop is a wave that lasts, a limit cycle.",
        _EXPLORE,
        "phase-portrait",
    ),
    "roots": Explanation(
        "Each mark is one way for a small nudge to the steady level to change. Marks on the left "
        "fade, and marks on the right grow. The further from the middle height, the faster the "
        "wave. These are the characteristic roots.",
        _EXPLORE,
        "roots",
    ),
    "equilibria": Explanation(
        "Each column is a state in which nothing changes, an equilibrium. It is stable if the "
        "model comes back to it after a small nudge.",
        _EXPLORE,
        "equilibria",
    ),
    "equations": Explanation(
        "The rules behind every plot. Each equation says how fast one group changes. In the "
        "diagram, a box is a group, or compartment, and an arrow is a flow into or out of it.",
        _EXPLORE,
        "the-model",
    ),
    "threshold": Explanation(
        "How many new cases one case causes, R₀, at each value of one parameter. Where the curve "
        "is above 1, a few cases can grow into an epidemic. The upright line is your slider.",
        _EXPLORE,
        "seasons-and-pulses",
    ),
    "disease-free": Explanation(
        "With seasons or pulses, the groups rise and fall even when no one is infected. These are "
        "their levels in that disease-free cycle.",
        _EXPLORE,
        "seasons-and-pulses",
    ),
    "scan": Explanation(
        "How fast a small nudge grows, at each value of one parameter. Below zero it fades, and "
        "the steady level is stable. Where the curve passes zero, the behaviour changes: that is "
        "a bifurcation.",
        _STABILITY,
        "one-parameter",
    ),
    "crossings": Explanation(
        "The exact values at which one kind of nudge turns from fading to growing, or back. At a "
        "Hopf point, that nudge is a wave.",
        _STABILITY,
        "where-roots-cross",
    ),
    "diagram": Explanation(
        "Where the model can end up, at each value of one parameter. A single line is a steady "
        "level, and a pair is the peak and trough of a wave. Runs settle only on solid lines. "
        "This is a bifurcation diagram.",
        _STABILITY,
        "steady-levels-and-wave-sizes",
    ),
    "orbit": Explanation(
        "The wave that repeats exactly at your sliders’ values, if there is one. One trip round "
        "the loop is one wave. It is called a limit cycle.",
        _STABILITY,
        "the-cycle-at-these-values",
    ),
    "map": Explanation(
        "A map of what happens in the long run, for any two parameters. The dot is at your "
        "sliders: drag it to move them. Drag a box elsewhere to zoom in.",
        _STABILITY,
        "two-parameters",
    ),
    "worksheet": Explanation(
        "The textbook route to the verdict, step by step: find the equilibrium, make the equations "
        "linear near it, and ask where the roots of the characteristic equation lie.",
        _STABILITY,
        "worksheet",
    ),
    "seasonal": Explanation(
        "A model with seasons or pulses never comes to rest, so the cards about equilibria do not "
        "apply. What counts is whether a few cases grow from one period to the next.",
        _EXPLORE,
        "seasons-and-pulses",
    ),
    "pins": Explanation(
        "A scenario is a set of slider values that you keep, so that its curve stays on the plot "
        "while you try others.",
        _COMPARE,
        "scenarios",
    ),
    "overlay": Explanation(
        "One curve for each pinned scenario, and one that follows the sliders.",
        _COMPARE,
        "scenarios",
    ),
    "outcomes": Explanation(
        "One row for each scenario: what its run comes to, over the whole time span.",
        _COMPARE,
        "scenarios",
    ),
    "family": Explanation(
        "The same run at several values of one parameter, with all else as on the sliders.",
        _COMPARE,
        "sweep",
    ),
    "response": Explanation(
        "One number from each curve of the sweep. The line only joins the dots, so it can miss "
        "what lies between them.",
        _COMPARE,
        "sweep",
    ),
    "levers": Explanation(
        "By what percentage the outcome changes when one parameter rises by 1 %: its elasticity. "
        "The longest bar is the strongest lever near these values.",
        _COMPARE,
        "which-lever-matters-most",
    ),
    "sobol": Explanation(
        "All the parameters vary together over their ranges. A bar is the share of the outcome’s "
        "variation that one of them causes: its Sobol index.",
        _COMPARE,
        "which-lever-matters-most",
    ),
    "cases": Explanation(
        "The counts to compare the model with: a file of your own, or the example.",
        _DATA,
        "from-a-file-to-a-fit",
    ),
    "preview": Explanation(
        "The rows that were found in your file. Check them against it before you fit.",
        _DATA,
        "how-a-file-is-read",
    ),
    "counts": Explanation(
        "The points are the counts, and the curve is the model at the sliders’ values. Move the "
        "sliders to bring the two together.",
        _DATA,
        "from-a-file-to-a-fit",
    ),
    "setup": Explanation(
        "The values that the computer may change to match the counts, and how far. All others "
        "stay as on the sliders.",
        _DATA,
        "from-a-file-to-a-fit",
    ),
    "fit": Explanation(
        "The values that make your counts most likely. Each has an interval of other values that "
        "the counts also allow. A wide one means that the counts say little about that value.",
        _DATA,
        "from-a-file-to-a-fit",
    ),
    "edge": Explanation(
        "Where the fitted model settles to a steady level, and where it keeps making waves. The "
        "dot is the best fit, and the outline holds the other values that the counts allow.",
        _DATA,
        "what-a-fit-answers",
    ),
    "compartments": Explanation(
        "A box is a group, or compartment, and an arrow is a flow into or out of it.",
        _PAPERS,
        "papers",
    ),
    "flows": Explanation(
        "The rate of each arrow in the diagram: how much moves along it in one unit of time.",
        _PAPERS,
        "papers",
    ),
    "paper-model": Explanation(
        "The paper’s model. Each equation says how fast one group changes.", _PAPERS, "papers"
    ),
}
