"""The form of a text table, which the reader records and the writer keeps."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Dialect:
    """How a text table was written, so that another can be written for the same program to open.

    `start` is what stands before the first row: a byte-order mark, and Excel's line that names the separator.
    """

    separator: str = ","
    decimal: str = "."
    encoding: str = "utf-8"
    newline: str = "\n"
    start: str = ""


def suited(dialect: Dialect, suffix: str, labels: str) -> Dialect:
    """As much of a dialect as a file with this ending and these labels can keep."""
    separator = dialect.separator
    # Tabs in a .csv file are what a spreadsheet writes along with UTF-16.
    is_csv = separator in (",", ";") or (separator == "\t" and "16" in dialect.encoding)
    if suffix == ".tsv":
        separator = "\t"
    elif not is_csv:
        separator = ";" if dialect.decimal == "," else ","
    if separator != dialect.separator:
        dialect = replace(dialect, separator=separator, start=dialect.start.partition("sep=")[0])
    try:
        labels.encode(dialect.encoding)
    except UnicodeError:
        return replace(dialect, encoding="utf-8", start="\ufeff" + dialect.start.removeprefix("\ufeff"))
    return dialect
