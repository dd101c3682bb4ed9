"""Text to a model, and a model to compiled functions. Private: use `epilag` itself."""

from epilag.equations._description import Description, Output, Preset, Quantity, is_logarithmic
from epilag.equations._latex import latex_text, symbol_parts, typeset, typeset_formula
from epilag.equations._limits import MAX_BYTES
from epilag.equations._loading import catalogue, load, named_models, templates
from epilag.equations._model import Model, parse_file, require_model
from epilag.equations._writing import model_text
from epilag.equations.compartments._flow_chart import Arrow, FlowChart, flow_chart
from epilag.equations.compartments._formulas import NoFlows
from epilag.equations.compartments._transfers import populations
from epilag.equations.editor._draft import Draft, draft, parse
from epilag.equations.editor._reopening import reopened
from epilag.equations.editor._shorthand import editable_text
from epilag.equations.modelfile._encoding import decoded
from epilag.equations.modelfile._reader import read_content
from epilag.equations.modelfile._toml_table import Table
from epilag.equations.modelfile._writer import block_lines, pair_lines
from epilag.equations.symbolic._derivatives import derivative
from epilag.equations.symbolic._forcing import forcing_terms
from epilag.equations.symbolic._lambdify import CompiledFunction
from epilag.equations.symbolic._programs import programs_of
from epilag.equations.symbolic._relaxation import RelaxedSystem, relaxed_system
from epilag.equations.symbolic._stoichiometry import Stoichiometry
from epilag.equations.symbolic._surfaces import proportional_classes
from epilag.equations.symbolic._system import System, once_per_system
from epilag.equations.symbolic._translator import TIME, Translator, symbol
from epilag.equations.symbolic._transmission import staying_empty
from epilag.equations.syntax._ast import Comparison, Formula, Statement
from epilag.equations.syntax._parser import parse_formula, parse_statements
from epilag.equations.syntax._suggestions import Fix, Hint, Question
from epilag.equations.syntax._unparse import formula_text
from epilag.equations.xppaut._export import OdeFile

__all__ = [
    "MAX_BYTES",
    "TIME",
    "Arrow",
    "Comparison",
    "CompiledFunction",
    "Description",
    "Draft",
    "Fix",
    "FlowChart",
    "Formula",
    "Hint",
    "Model",
    "NoFlows",
    "OdeFile",
    "Output",
    "Preset",
    "Quantity",
    "Question",
    "RelaxedSystem",
    "Statement",
    "Stoichiometry",
    "System",
    "Table",
    "Translator",
    "block_lines",
    "catalogue",
    "decoded",
    "derivative",
    "draft",
    "editable_text",
    "flow_chart",
    "forcing_terms",
    "formula_text",
    "is_logarithmic",
    "latex_text",
    "load",
    "model_text",
    "named_models",
    "once_per_system",
    "pair_lines",
    "parse",
    "parse_file",
    "parse_formula",
    "parse_statements",
    "populations",
    "programs_of",
    "proportional_classes",
    "read_content",
    "relaxed_system",
    "reopened",
    "require_model",
    "staying_empty",
    "symbol",
    "symbol_parts",
    "templates",
    "typeset",
    "typeset_formula",
]
