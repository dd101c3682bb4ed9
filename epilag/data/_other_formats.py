"""Files that hold no table that we read, and what to do with each."""

import re

from epilag._errors import InputError

_FROM_R = "In R, load it and save the table with write.csv()."
_SAVE = "Save the table as CSV or xlsx."
_STARTS = {
    rb"\x1f\x8b|BZh\d1AY&SY|\xfd7zXZ|\x28\xb5\x2f\xfd": (
        "compressed. Unpack it, and use the table inside. If it is an .rda or .rds file, load it "
        "in R and save the table with write.csv()."
    ),
    rb"7z\xbc\xaf|Rar!\x1a": "an archive. Unpack it, and use the table inside.",
    rb"RD[ABX][23]\r?\n|[BX]\n[\0\x02\x03]\0\0|A\n[23]\n\d{6}\n": f"R's own data. {_FROM_R}",
    rb"\$FL[23]@": "SPSS data. In SPSS, save it as CSV or xlsx.",
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0": "Stata data. In Stata, export it as CSV.",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": "SAS data. In SAS, export it as CSV.",
    rb"PAR1\x15|ARROW1\0": (
        "Parquet or Arrow data. Load it with pandas or R, and save the table as CSV."
    ),
    rb"%PDF": "a PDF. Copy its table into a spreadsheet, and save that as CSV or xlsx.",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": f"a picture. {_SAVE}",
}
_MARKUP = re.compile(r"\ufeff?\s*<(?:!doctype|html|\?xml|table|head|meta)\b", re.IGNORECASE)
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")
_SAMPLE_LENGTH = 4000


def refuse_other_formats(content: bytes) -> None:
    for start, what in _STARTS.items():
        if re.match(start, content):
            raise InputError(f"The file is {what}")


def refuse_other_text(text: str) -> None:
    head = text[:_SAMPLE_LENGTH]
    if _MARKUP.match(head):  # many sites give such a file the name of an .xls
        raise InputError(
            "The file is a web page or XML. If it shows a table, open it in a spreadsheet and "
            "save it as CSV or xlsx."
        )
    if len(_CONTROL.findall(head)) > 2 + len(head) / 50:
        raise InputError(
            "The file is neither text nor a workbook. Open it in the program that made it, and "
            "save the table as CSV or xlsx."
        )
