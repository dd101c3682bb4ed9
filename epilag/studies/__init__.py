"""Things made of many runs: outcomes, sensitivity, fits, claims and lessons. Private."""

from epilag.studies._elasticities import Elasticities, elasticities
from epilag.studies._measures import MEASURES, Measure
from epilag.studies._outcomes import ELIMINATION_LEVEL, Outcome, Outcomes, by_name, outcomes
from epilag.studies._sobol import sobol
from epilag.studies._sobol_result import BootstrapEstimate, Range, Sobol, SobolIndex
from epilag.studies._sweep import Sweep, sweep
from epilag.studies.teaching._claims import ClaimResult, Finding, check_claim, finding
from epilag.studies.teaching._frequencies import Frequency
from epilag.studies.teaching._lesson import BLANK, Lesson, Scene, Step
from epilag.studies.teaching._lesson_file import (
    MAX_NUMBERS,
    lessons,
    load_lesson,
    number_check,
    parse_lesson,
)
from epilag.studies.teaching._lesson_writer import (
    SceneTable,
    Script,
    StepTable,
    lesson_text,
    scene_table,
    script_of,
)
from epilag.studies.teaching._paper import Check, Claim, Figure, Flow, Paper
from epilag.studies.teaching._paper_file import comparisons, load_paper, papers
from epilag.studies.teaching._polynomials import RouthHurwitz
from epilag.studies.teaching._scenario import Scenario
from epilag.studies.teaching._worksheet import Case, Worksheet, worksheet

__all__ = [
    "BLANK",
    "ELIMINATION_LEVEL",
    "MAX_NUMBERS",
    "MEASURES",
    "BootstrapEstimate",
    "Case",
    "Check",
    "Claim",
    "ClaimResult",
    "Elasticities",
    "Figure",
    "Finding",
    "Flow",
    "Frequency",
    "Lesson",
    "Measure",
    "Outcome",
    "Outcomes",
    "Paper",
    "Range",
    "RouthHurwitz",
    "Scenario",
    "Scene",
    "SceneTable",
    "Script",
    "Sobol",
    "SobolIndex",
    "Step",
    "StepTable",
    "Sweep",
    "Worksheet",
    "by_name",
    "check_claim",
    "comparisons",
    "elasticities",
    "finding",
    "lesson_text",
    "lessons",
    "load_lesson",
    "load_paper",
    "number_check",
    "outcomes",
    "papers",
    "parse_lesson",
    "scene_table",
    "script_of",
    "sobol",
    "sweep",
    "worksheet",
]
