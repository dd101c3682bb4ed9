"""The formats of a time in one cell, and the words for time in a column's name."""

import re
import unicodedata
from typing import Literal, NamedTuple

Shape = Literal["date", "either-order", "week", "month", "year-and-number", "day", "week-number"]

_MAX_TIME_LENGTH = 50
# English, German, French, Spanish, Portuguese, Italian, Dutch and Swedish, without accents.
_MONTH_NAMES = (
    "january januar janvier enero janeiro gennaio januari",
    "february februar fevrier febrero fevereiro febbraio februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei maj",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto augustus augusti",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
}
_WORDS = {
    "week": r"(?:epi|iso|mmwr|year)?weeks?|wk|kw|\w*woche|semaine|semana|settimana|vecka|周",
    "date": r"\w*date|\w*datum|fecha|data|dato|дата|日期|日付|날짜",
    "day": r"days?|tage?|jours?|dias?|días?|giorno|dag|день|天|日",
    "month": r"months?|monat|mois|mes|mês|mese|maand|månad|月",
    "year": r"(?:epi|iso|mmwr)?year|yr|\w*jahr|année|annee|año|ano|anno|jaar|år|год|年",
    "time": r"t|times?|zeit|temps|tiempo|时间",
}
_QUALIFIERS = r"of|the|no|nr|num|number|index|epi|iso|mmwr|cdc|calendar|report|reporting|onset|in"

_CLOCK = re.compile(r"(?:t|,? +)\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[-+][\d:]+)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_PATTERNS: tuple[tuple[Shape, str], ...] = (
    ("date", r"(?P<y>\d{4})[-/.] ?(?P<a>\d\d?)[-/.] ?(?P<b>\d\d?)\.?"),
    ("date", r"(?P<y>\d{4}) ?[年년] ?(?P<a>\d\d?) ?[月월] ?(?P<b>\d\d?)[日일]?"),
    ("either-order", r"(?P<a>\d\d?)([-/.]) ?(?P<b>\d\d?)\2 ?(?P<y>\d{4}|\d\d)\.?"),
    ("week", r"(?P<y>\d{4})[-/_ ]?(?:w|wk|kw|week) ?(?P<a>\d\d?)"),
    ("week", r"(?:w|wk|kw|week) ?(?P<a>\d\d?)[-/, ]+(?P<y>\d{4})"),
    ("year-and-number", r"(?P<y>(?:1[89]|20)\d\d)[-/_](?P<a>\d\d?)"),
    ("year-and-number", r"(?P<a>\d\d?)[-/](?P<y>(?:1[89]|20)\d\d)"),
    ("month", r"(?P<y>\d{4})[年m](?P<a>\d\d?)月?"),
    ("date", r"(?P<b>\d\d?)(?:st|nd|rd|th|er)?[-/. ]*(?:de |of )?(?P<name>[a-z]+)[-/., ]*(?:de )?"
             r"(?P<y>\d{4}|\d\d)"),
    ("date", r"(?P<name>[a-z]+)[-/. ]+(?P<b>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<y>\d{4}|\d\d)"),
    ("date", r"(?P<y>\d{4})[-/ ](?P<name>[a-z]+)[-/ ](?P<b>\d\d?)"),
    ("month", r"(?P<name>[a-z]+)[-/., ]+(?P<y>\d{4})"),
    ("day", r"day[ _]?(?P<a>\d{1,5})"),
    ("week-number", r"(?:w|wk|kw|week)[ _]?(?P<a>\d{1,4})"),
)  # fmt: skip
_COMPILED = [(shape, re.compile(pattern)) for shape, pattern in _PATTERNS]


class ParsedTime(NamedTuple):
    """A date has its month `first` and its day `second`. Other shapes have them as written."""

    shape: Shape
    year: int
    first: int
    second: int = 0


def parse_time(cell: str) -> ParsedTime | None:
    if not 1 < len(cell) <= _MAX_TIME_LENGTH or cell.isdecimal() or cell.isalpha():
        return None
    text = cell.lower()
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
        text = re.sub("[‐-–−]", "-", unicodedata.normalize("NFC", text))
    text = _WEEKDAY.sub("", _CLOCK.sub("", text) if ":" in text else text)
    for shape, pattern in _COMPILED:
        if match := pattern.fullmatch(text):
            parts = match.groupdict()
            first = _MONTHS.get(parts["name"]) if "name" in parts else int(parts["a"])
            if first is not None:
                return ParsedTime(shape, int(parts.get("y", 0)), first, int(parts.get("b", 0)))
    return None


def time_word(name: str) -> str | None:
    """The unit that a column's name stands for: 'Week no.' does, 'Cases per week' does not."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:100]).lower()
    words = re.findall(
        r"[^\W_]+", re.split(r"\b(?:since|after|from)\b", spaced.replace("_", " "))[0]
    )
    units = [
        next((unit for unit, pattern in _WORDS.items() if re.fullmatch(pattern, word)), None)
        for word in words
        if not re.fullmatch(_QUALIFIERS, word)
    ]
    return None if None in units else next((unit for unit in _WORDS if unit in units), None)
