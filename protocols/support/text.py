"""Users' text and numbers as every report, message and picture writes them."""

import math
import unicodedata
from decimal import Context
from fractions import Fraction


def printable(text: str) -> str:
    r"""One line with its control characters spelled out, which cannot steer a terminal or break XML or TeX.

    >>> printable("a\nb\x1b[2J")
    'a b\\x1b[2J'
    """
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)


def columns_taken(text: str) -> int:
    """The width of a text in a terminal, where a Chinese character takes two columns and an accent none.

    >>> columns_taken("Tokyo"), columns_taken("\u6771\u4eac"), columns_taken("u\u0308")
    (5, 4, 1)
    """
    spacing = (character for character in text if unicodedata.category(character) not in ("Mn", "Me"))
    return sum(2 if unicodedata.east_asian_width(character) in ("W", "F") else 1 for character in spacing)


def fitted(text: str, columns: int) -> str:
    """A text that is cut, or filled with spaces, to take exactly this many columns of a terminal.

    >>> fitted("Tokyo", 3), fitted("York", 6)
    ('Tok', 'York  ')
    """
    while columns_taken(text) > columns:
        text = text[:-1]
    return text + " " * (columns - columns_taken(text))


def whole_number(value: int) -> str:
    """A whole number of any length, briefly.

    >>> whole_number(1234), whole_number(2**4096), whole_number(3**100)
    ('1,234', '2^4096', 'about 2^158')
    """
    if value < 10**12:
        return f"{value:,}"
    return f"{'about ' if value & (value - 1) else ''}2^{round(math.log2(value))}"


def counted(count: int, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "line"), counted(1200, "line")
    ('1 line', '1,200 lines')
    """
    return f"1 {noun}" if count == 1 else f"{whole_number(count)} {noun}s"


def coin_name(number: int) -> str:
    """The number of a coin, in full if it is short enough to type again.

    >>> coin_name(12345), coin_name(3**500)
    ('12345', 'about 2^792')
    """
    return str(number) if number < 10**60 else whole_number(number)


def percent(share: float, decimals: int = 2) -> str:
    """A share as a percentage. A small one keeps two digits, so that only 0 is ever written as zero.

    >>> percent(0.25), percent(9.2e-6), percent(3e-20), percent(0)
    ('25.00%', '0.00092%', '3e-18%', '0%')
    """
    if abs(share) >= 10 ** (-1 - decimals):
        return f"{share:.{decimals}%}"
    return f"{100 * share:.2g}%"


def in_digits(value: int | Fraction, rounding: str) -> str:
    """Five digits, and more above 10. `rounding` is one of the directions of the module `decimal`.

    >>> in_digits(Fraction(1, 3), "ROUND_CEILING"), in_digits(Fraction(200, 3), "ROUND_FLOOR")
    ('0.33334', '66.6666')
    """
    if value.denominator == 1:
        return str(value)
    digits = 5 + (int(math.log10(value)) if value > 1 else 0)
    return f"{Context(digits, rounding).divide(value.numerator, value.denominator):f}"
