"""What was understood of a file, as plain data that `dataclasses.asdict` makes ready for JSON."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from epilag._errors import Advice, InputError, Message, first_few

_MAX_CHOICES = 5000
_MAX_SKIPPED_LISTED = 200
_MAX_QUOTE_LENGTH = 60


@dataclass(frozen=True)
class Question:
    """Something that the file leaves open. Pass one of `choices` as `option` to settle it.

    For `where` the answer is {column: choice}, and for `missing` and `zero` a list of choices.
    """

    option: str
    text: str
    choices: list[str]
    column: str | None = None
    problem: str = ""  # what several questions are ways out of


@dataclass(frozen=True)
class Skipped:
    row: int
    reason: str
    text: str


@dataclass
class Preview:
    """Filled in as far as reading got. There is a series unless there is an `error`.

    `error` is what `read_cases` raises. Where `questions` come with it, answering one moves on.
    """

    understood: dict[str, str | int] = field(default_factory=dict)  # by the option that corrects it
    sheets: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    first_rows: list[list[str]] = field(default_factory=list)
    dates_as_columns: bool = False
    serials_from: int = 1900  # the year from which the workbook numbers its dates
    skipped: list[Skipped] = field(default_factory=list)  # the first few of `skipped_count`
    skipped_count: int = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    offers: list[Question] = field(default_factory=list)  # answers to warnings, which need none
    filters: list[Question] = field(default_factory=list)  # ways to count only some rows
    line_list: str = ""  # why the table looks like one
    error: str | None = None
    axis: str | None = None  # "dates" (ISO text), "numbers", or "weeks" (numbered, with no year)
    times: list[str] | list[float] | None = None
    values: list[float | None] | None = None

    def skip(self, row: int, reason: str, cells: Iterable[str]) -> None:
        self.skipped_count += 1
        if len(self.skipped) < _MAX_SKIPPED_LISTED:
            text = " | ".join(islice(filter(None, cells), 8))
            self.skipped.append(Skipped(row, reason, text[: 2 * _MAX_QUOTE_LENGTH]))


class OpenQuestions(InputError):
    """Reading cannot go on until the user has answered."""

    def __init__(self, message: str, questions: list[Question]) -> None:
        super().__init__(message)
        self.questions = questions

    def __reduce__(self) -> tuple[object, ...]:
        return OpenQuestions, (self.problem_with_parts, self.questions)


def question(
    option: str, text: str, choices: Iterable[str], column: str | None = None, problem: str = ""
) -> Question:
    return Question(option, text, list(islice(choices, _MAX_CHOICES)), column, problem)


def ask(option: str, text: str, choices: Iterable[str]) -> OpenQuestions:
    asked = question(option, text, choices)
    advice = Advice(option, "pick", f"Pass {option}= one of")
    return OpenQuestions(Message(f"{text} ", advice, f" {listed(asked.choices, 20)}."), [asked])


def quoted(text: str) -> str:
    return repr(text if len(text) <= _MAX_QUOTE_LENGTH else text[:_MAX_QUOTE_LENGTH] + "…")


def listed(texts: list[str], most: int = 5) -> str:
    return first_few(texts, quoted, most)
