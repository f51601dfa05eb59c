"""What one cell of a text table says."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import takewhile

from experiments.files.read_options import Remarks
from experiments.files.writing import unguarded
from protocols.support.errors import InputError
from protocols.support.options import option

# The kinds of cell. DASH is what a paper prints on a diagonal: a dash, or a reliability such as (.85).
# From TEXT on, none is a value; NUMBERLIKE is such as "12 kg", and UNREADABLE is a complex number or one
# with the other decimal mark.
NUMBER, TRUTH, MISSING, DASH, EMPTY, TEXT, NUMBERLIKE, UNREADABLE = range(8)

# A spreadsheet's errors, such as #N/A and #DIV/0!, start with # but are no comments.
COMMENT = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]+[!?])|%|//)", re.IGNORECASE)

_DASH = re.compile(r"[-\u2010-\u2015]+|\(0?[.,]\d+\)")
_MISSING = frozenset({"na", "nan", "?", ".", "#n/a", "n/a", "<na>", "null"})
_TRUTHS = dict.fromkeys(("true", "t", "yes", "y"), 1.0) | dict.fromkeys(("false", "f", "no", "n"), 0.0)
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} '\u2019]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+|[dD][-+]\d+)?"
    )
    for mark, other in (".,", ",.")
}
_PLAIN = {
    mark: str.maketrans(f"{mark}dD", ".ee", f"{other} '\u2019") for mark, other in ((".", ","), (",", "."))
}
_COMPLEX = re.compile(
    r"\(?(?:[-+]?[\d.]+(?:e[-+]?\d+)? ?[-+] ?|[-+]?(?=\d+\.))[\d.]+(?:e[-+]?\d+)? ?(?:[ij]|im)\)?"
)
_NUMBERLIKE = re.compile(
    r"[-+(\[]?[$\u20ac\u00a3\u00a5]? ?-?[\d.,]+(?:e[-+]?\d+)?(?:[/^]\d+| ?\D{0,4})|[\W_]+"
)
_RAISED = re.compile(r"(?<=\d)(?=[\u00b2\u00b3\u00b9\u2070-\u2079])")  # a power or a footnote is no digit
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u2020\u2021\u2217", "--***", "\u200b")
_STARS = re.compile(r"(?<=\d) ?\*{1,4}$")
_ENOUGH_VOTES = 2000


def classify(cell: str, mark: str = ".", missing: Collection[str] = ()) -> tuple[int, float]:
    """The kind of a cell and its value. `mark` is the decimal mark, and `missing` is in lower case.

    >>> classify(" 1.234,5 ", mark=",") == (NUMBER, 1234.5), classify("Y") == (TRUTH, 1.0)
    (True, True)
    """
    text = _folded(cell)
    if not text:
        return EMPTY, math.nan
    if text in missing or text in _MISSING:
        return MISSING, math.nan
    if text in _TRUTHS:
        return TRUTH, _TRUTHS[text]
    if text[0].isalpha() and text not in ("inf", "infinity"):  # a shortcut for most labels
        return TEXT, math.nan
    if _FORMS[mark].fullmatch(text):
        return NUMBER, float(text.translate(_PLAIN[mark]))
    if text.lstrip("+-") == "nan":
        return NUMBER, math.nan
    if text.lstrip("+-") in ("inf", "infinity"):
        return NUMBER, -math.inf if text[0] == "-" else math.inf
    if _DASH.fullmatch(text):
        return DASH, math.nan
    if len(text) > 100:
        return TEXT, math.nan
    if is_complex(text) or any(form.fullmatch(text) for form in _FORMS.values()):
        return UNREADABLE, math.nan
    return NUMBERLIKE if _NUMBERLIKE.fullmatch(text) else TEXT, math.nan


def is_value(cell: str) -> bool:
    """Whether the cell is data under either decimal mark."""
    return classify(cell)[0] in (NUMBER, TRUTH, MISSING, DASH, UNREADABLE)


def label_length(words: Sequence[str]) -> int:
    """How many words of a printed line stand before the numbers and missing cells that end it."""
    cells = takewhile(lambda word: classify(word)[0] in (NUMBER, MISSING, DASH, UNREADABLE), reversed(words))
    return len(words) - len(list(cells))


def is_complex(cell: str) -> bool:
    return bool(_COMPLEX.fullmatch(_folded(cell)))


def missing_tokens(tokens: Iterable[str]) -> frozenset[str]:
    """The user's tokens, in the form that `classify` compares."""
    return frozenset(map(_folded, tokens))


def missing_numbers(tokens: Iterable[str]) -> list[float]:
    """The tokens that are numbers, so that -999 also hides -999.0."""
    read = (classify(token, "." if "," not in token else ",") for token in tokens)
    return [value for kind, value in read if kind == NUMBER]


def label(cell: str) -> str:
    """A cell as a name. Accents are composed, since macOS and Windows store them differently."""
    text = cell.strip()
    return text if text.isascii() and "'" not in text else unicodedata.normalize("NFC", unguarded(text))


def decimal_mark(cells: Iterable[str], remarks: Remarks, *, comma_is_likely: bool = False) -> str:
    """The mark that most numbers need. A file whose numbers all read both ways, as 1,234 does, is refused."""
    votes: Counter[str] = Counter()
    either: dict[str, str] = {}
    for cell in cells:
        if "," not in cell and "." not in cell:
            continue
        fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(_folded(cell))]
        if len(fitting) == 2:
            either.setdefault("," if "," in cell else ".", cell.strip())
        elif fitting:
            votes[fitting[0]] += 1
            if votes[fitting[0]] >= _ENOUGH_VOTES:
                break
    if votes:
        mark = "," if votes[","] > votes["."] else "."
        if grouped := either.get("." if mark == "," else ","):
            remarks.warnings.append(
                f"{grouped} was read as {classify(grouped, mark)[1]:.0f}, with a mark between thousands, "
                f"because other numbers have decimal {'commas' if mark == ',' else 'points'}"
            )
        return mark
    if "," in either:
        raise InputError(
            f"{either[',']} may have a decimal comma or a comma between thousands: "
            f"give {option('decimal', 'comma')} or {option('decimal', 'point')}"
        )
    if "." in either and comma_is_likely:
        remarks.warnings.append(
            f"{either['.']} was read with a decimal point; "
            f"if points part the thousands, give {option('decimal', 'comma')}"
        )
    return "."


def _folded(cell: str) -> str:
    """Full-width digits, no-break spaces and the typographic minus become ASCII. Stars of significance go."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", _RAISED.sub("^", cell)).translate(_TYPOGRAPHY)
    text = cell.strip().lower()
    return _STARS.sub("", text) if "*" in text else text
