"""Text to a model, and a model to compiled functions. Private: use `epilag` itself."""

from epilag.equations._bare import editable_text
from epilag.equations._content import model_text
from epilag.equations._description import Description, Output, Preset, Quantity, is_logarithmic
from epilag.equations._draft import Draft, draft, parse
from epilag.equations._encoding import decoded
from epilag.equations._file import read_content
from epilag.equations._flows import Stoichiometry
from epilag.equations._function import Function
from epilag.equations._limits import MAX_BYTES
from epilag.equations._mends import Fix, Hint, Question
from epilag.equations._model import Model, catalogue, load, named_models, parse_file, templates
from epilag.equations._ode_export import ode_text
from epilag.equations._symbolic import TIME, Translator, symbol
from epilag.equations._syntax import Comparison, Formula, Statement, parse_formula, parse_statements
from epilag.equations._system import System
from epilag.equations._table import Table
from epilag.equations._transmission import staying_empty
from epilag.equations._typeset import symbol_parts, typeset, typeset_formula

__all__ = [
    "MAX_BYTES",
    "TIME",
    "Comparison",
    "Description",
    "Draft",
    "Fix",
    "Formula",
    "Function",
    "Hint",
    "Model",
    "Output",
    "Preset",
    "Quantity",
    "Question",
    "Statement",
    "Stoichiometry",
    "System",
    "Table",
    "Translator",
    "catalogue",
    "decoded",
    "draft",
    "editable_text",
    "is_logarithmic",
    "load",
    "model_text",
    "named_models",
    "ode_text",
    "parse",
    "parse_file",
    "parse_formula",
    "parse_statements",
    "read_content",
    "staying_empty",
    "symbol",
    "symbol_parts",
    "templates",
    "typeset",
    "typeset_formula",
]
