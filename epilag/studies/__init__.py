"""Things made of many runs: claims, worksheets, comparisons and levers. Private."""

from epilag.studies._compare import Comparison, Row, Scenario, compare, sweep
from epilag.studies._elasticities import Elasticities, elasticities
from epilag.studies._measures import MEASURES, Measure
from epilag.studies._outcomes import ELIMINATION_LEVEL, Outcome, Outcomes, outcomes
from epilag.studies._sobol import Estimate, Index, Range, Sobol, sobol
from epilag.studies.teaching._claims import ClaimResult, Finding, check_claim
from epilag.studies.teaching._frequencies import Frequency
from epilag.studies.teaching._lesson import BLANK, Lesson, Scene, Step, check_step
from epilag.studies.teaching._lesson_file import lessons, load_lesson
from epilag.studies.teaching._paper import Check, Claim, Figure, Flow, Paper
from epilag.studies.teaching._paper_file import comparisons, load_paper, papers
from epilag.studies.teaching._polynomials import RouthHurwitz
from epilag.studies.teaching._worksheet import Case, Worksheet, worksheet

__all__ = [
    "BLANK",
    "ELIMINATION_LEVEL",
    "MEASURES",
    "Case",
    "Check",
    "Claim",
    "ClaimResult",
    "Comparison",
    "Elasticities",
    "Estimate",
    "Figure",
    "Finding",
    "Flow",
    "Frequency",
    "Index",
    "Lesson",
    "Measure",
    "Outcome",
    "Outcomes",
    "Paper",
    "Range",
    "RouthHurwitz",
    "Row",
    "Scenario",
    "Scene",
    "Sobol",
    "Step",
    "Worksheet",
    "check_claim",
    "check_step",
    "compare",
    "comparisons",
    "elasticities",
    "lessons",
    "load_lesson",
    "load_paper",
    "outcomes",
    "papers",
    "sobol",
    "sweep",
    "worksheet",
]
