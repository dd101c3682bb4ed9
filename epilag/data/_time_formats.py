"""The formats of a time in one cell, and the words for time in a column's name."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import pairwise, takewhile
from typing import Literal, NamedTuple

Shape = Literal[
    "date",
    "either-order",
    "week",
    "month",
    "month-and-number",  # Mar 23: a year or a day
    "year-and-number",
    "day",
    "week-number",
]

_MAX_TIME_LENGTH = 50
# English, German, French, Spanish, Portuguese, Italian, Dutch, Scandinavian, Indonesian, Turkish,
# Polish and Russian, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero janeiro gennaio januari ocak styczen stycznia "
    "январь января",
    "february februar fevrier febrero fevereiro febbraio februari subat luty lutego "
    "февраль февраля",
    "march marz maerz mrz mars marzo marco maart mrt marts maret mart marzec marca март марта",
    "april avril abril aprile nisan kwiecien kwietnia апрель апреля",
    "may mai mayo maio maggio mei maj mayıs mayis maja маи мая",
    "june juni juin junio junho giugno haziran czerwiec czerwca июнь июня",
    "july juli juillet julio julho luglio temmuz lipiec lipca июль июля",
    "august aout agosto augustus augusti agustus agustos sierpien sierpnia август августа",
    "september septembre septiembre setiembre setembro settembre eylul wrzesien wrzesnia "
    "сентябрь сентября",
    "october oktober octobre octubre outubro ottobre ekim pazdziernik pazdziernika октябрь октября",
    "november novembre noviembre novembro kasım kasim listopad listopada ноябрь ноября",
    "december dezember decembre diciembre dezembro dicembre desember aralık aralik grudzien "
    "grudnia декабрь декабря",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
} | {f"{month}{mark}": month for month in range(1, 13) for mark in "月월"}
_WEEK = r"(?:epi|iso|mmwr|year)?(?:weeks?|wk)|kw|woche|semaines?|semanas?|settiman[ae]|vecka|u[kg]e"
_WORDS = {
    "week": rf"(?:{_WEEK}|vecko)(?:n[or]|num|number|nummer)?|\w*wochen?|semepi|viikko|tydzie[nń]"
    r"|t[yý]den|hét|hafta|minggu|săptămâna|неделя|тиждень|εβδομάδα|[周週]次?|주차?",
    "date": r"\w*date|\w*datum|fecha|data|dato|дата|日期|日付|날짜",
    "day": r"days?|tage?|jours?|dias?|días?|giorno|dag|день|天|日",
    "month": r"months?|monat|mois|mes|mês|mese|maand|månad|月",
    "year": r"(?:epi|iso|mmwr)?year|yr|\w*jahr|année|annee|año|ano|anno|jaar|år|год|年",
    "time": r"t|times?|zeit|temps|tiempo|时间",
}
_QUALIFIERS = (
    r"of|the|no|nr|num|number|index|epi|iso|mmwr|cdc|calendar|report|reporting|onset|in"
    r"|d[aeio]|la|nº|n[uú]m[eé]ro|[eé]pid[eé]miol\w+|epid|notifica\w+"
)
_WEEK_INITIALS = r"se|sem|sett|ew|cw|vko"  # SE is also Sweden, and a standard error
_NAME = r"(?P<name>[^\W\d_]+)"
_YEAR = r"(?P<y>(?:1[89]|20)\d\d)"
_WEEK_MARK = rf"(?:w|se |(?:{_WEEK}))[ _.]? ?"
_COMPACT = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:\.0)?")
_YEAR_HEAD = re.compile(rf"(?:X|F?Y ?)?{_YEAR}(?: ?(?:\*+|[¹²³]|\(.{{1,20}}\)|\[.{{1,20}}\]))?")

_CLOCK = re.compile(r"(?:t|,? +)\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[-+][\d:]+)?$")
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|[a-z]+(?:tag|dag|di|-feira)|mittwoch|dimanche"
    r"|lunes|martes|miercoles|jueves|viernes|saba[dt]o|domingo|domenica)\.?,? +(?:den |le )?"
)
_PATTERNS: tuple[tuple[Shape, str], ...] = (
    ("date", r"(?P<y>\d{4})[-/.] ?(?P<a>\d\d?)[-/.] ?(?P<b>\d\d?)\.?"),
    ("date", r"(?P<y>\d{4}) ?[年년] ?(?P<a>\d\d?) ?[月월] ?(?P<b>\d\d?)[日일]?"),
    ("either-order", r"(?P<a>\d\d?)([-/.]) ?(?P<b>\d\d?)\2 ?(?P<y>\d{4}|\d\d)\.?"),
    ("week", rf"(?P<y>\d{{4}})[-/_ ]?(?:{_WEEK_MARK}|(?:se?|v)(?=\d\d))(?P<a>\d\d?)"),
    ("week", rf"{_WEEK_MARK}(?P<a>\d\d?)[-/, ]+(?P<y>\d{{4}})"),
    ("year-and-number", rf"{_YEAR}[-/_](?P<a>\d\d?)"),
    ("year-and-number", rf"(?P<a>\d\d?)[-/]{_YEAR}"),
    ("month", r"(?P<y>\d{4})(?:m|[年년] ?)(?P<a>\d\d?)[月월]?"),
    ("date", rf"(?P<b>\d\d?)(?:st|nd|rd|th|er|[o°](?= ))?[-/. ]*(?:de |of )?{_NAME}[-/., ]*"
             r"(?:del? )?(?P<y>\d{4}|\d\d)(?: ?[гr]\.?)?"),
    ("date", rf"{_NAME}[-/. ]+(?P<b>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<y>\d{{4}}|\d\d)"),
    ("date", rf"(?P<y>\d{{4}})[-/. ]?{_NAME}[-/. ]{{0,2}}(?P<b>\d\d?)"),
    ("month", rf"{_NAME}[-/.,_ ]+(?:del? |of )?(?P<y>\d{{4}})(?: ?[гr]\.?)?"),
    ("month", rf"{_NAME}{_YEAR}"),
    ("month", rf"{_YEAR}[-/.,_ ]*{_NAME}\.?"),
    ("month-and-number", rf"{_NAME}[-/.'’ ]+(?P<y>\d\d?)"),
    ("month-and-number", rf"(?P<y>\d\d?)[-/. ]+{_NAME}\.?"),
    ("day", r"day[ _]?(?P<a>\d{1,5})"),
    ("week-number", rf"{_WEEK_MARK}(?P<a>\d{{1,4}})"),
)  # fmt: skip
_COMPILED = [(shape, re.compile(pattern)) for shape, pattern in _PATTERNS]


class ParsedTime(NamedTuple):
    """A date has its month `first` and its day `second`. Other shapes have them as written."""

    shape: Shape
    year: int
    first: int
    second: int = 0


def plain(cell: str) -> str:
    """In lower case, without accents."""
    text = cell.lower()
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
        text = re.sub("[‐-–−]", "-", unicodedata.normalize("NFC", text))
    return text


def month_number(cell: str) -> int | None:
    """The month that a cell names with no year."""
    return _MONTHS.get(plain(cell).removesuffix(".")) if len(cell) < _MAX_TIME_LENGTH else None


def year_number(cell: str) -> int | None:
    """The year that heads a column, which may have a footnote's mark."""
    return int(match["y"]) if (match := _YEAR_HEAD.fullmatch(cell)) else None


def is_compact_date(cell: str) -> bool:
    return _COMPACT.fullmatch(cell) is not None


def are_months_of_years(times: Iterable[ParsedTime]) -> bool:
    """Whether in 'Mar 23' the month changes from cell to cell, and so the number is a year."""
    distinct = list(dict.fromkeys(times))
    numbers = [each.year for each in distinct]
    kept = sum(a == b for a, b in pairwise(numbers))
    has_months = len({each.first for each in distinct}) > 1
    return has_months and (max(numbers) > 31 or 2 * kept >= len(distinct) - 1)


def parse_time(cell: str) -> ParsedTime | None:
    if not 1 < len(cell) <= _MAX_TIME_LENGTH or cell.isdecimal() or cell.isalpha():
        return None
    text = plain(cell)
    text = _WEEKDAY.sub("", _CLOCK.sub("", text) if ":" in text else text)
    for shape, pattern in _COMPILED:
        if match := pattern.fullmatch(text):
            parts = match.groupdict()
            first = _MONTHS.get(parts["name"]) if "name" in parts else int(parts["a"])
            if first is not None:
                return ParsedTime(shape, int(parts.get("y", 0)), first, int(parts.get("b", 0)))
    return None


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:100]).lower())


def _unit(word: str) -> str | None:
    return next((unit for unit, pattern in _WORDS.items() if re.fullmatch(pattern, word)), None)


def _leading_words(name: str) -> Iterable[str]:
    return takewhile(lambda word: word not in ("since", "after", "from"), words_of(name))


def time_word(name: str) -> str | None:
    """The unit that a column's name stands for: 'Week no.' does, 'Cases per week' does not."""
    units = [_unit(word) for word in _leading_words(name) if not re.fullmatch(_QUALIFIERS, word)]
    return None if None in units else next((unit for unit in _WORDS if unit in units), None)


def unit_of_times(name: str) -> str | None:
    """The unit of a column that holds times. Then 'SE' and 'Study week' are weeks too."""
    units = {
        "week" if re.fullmatch(_WEEK_INITIALS, word) else _unit(word)
        for word in _leading_words(name)
    }
    return time_word(name) or ("week" if "week" in units and "day" not in units else None)
