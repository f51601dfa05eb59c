"""Split a text into rows of cells."""

from __future__ import annotations

import csv
import dataclasses
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from experiments.files.cells import COMMENT, NUMBER, TRUTH, classify, decimal_mark, is_value, label_length
from experiments.files.grid import Grid
from experiments.files.printouts import unfolded
from experiments.files.read_options import ReadOptions, Remarks
from experiments.files.sources import lines_of
from protocols.limits import MAX_DENSE_CELLS, MAX_SIDE
from protocols.support.arguments import check_dense, check_shape
from protocols.support.errors import InputError
from protocols.support.options import option

Rows: TypeAlias = Iterator[tuple[int, list[str]]]

_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_WORD = re.compile(r'"((?:[^"\\]|\\.|"")*)"(?!\S)|(\S+)')
# A line that is only drawn: a printout's rule, or the fence of a Markdown block.
_RULE = re.compile(r"```|(?=[-=_+|:,; \t\u2500-\u257f]*$).*?(---|===|___|:-|-:|[\u2500-\u257f]{3})")
_BOXED = re.compile(r"^ *\|(.*)\| *$", re.MULTILINE)
_ENUMERATOR = re.compile(r"\d+\.|\(?\d+\)")
_DIGIT_OR_TRUTH = re.compile(r"\d|\b([yntf]|yes|no|true|false)\b", re.IGNORECASE)
# For each separator, the text that shows that the decimal mark may not be a point.
_DOUBTFUL_MARK = {",": r'" *[-+\u2212]?\d[\d.\s]*,\d', ";": r"[.,]\d"}
# A last line that is added to the text. It comes back as a row of its own unless a quote is left open.
_END = "\0"
_STAND_IN = "\uffff"  # Unicode reserves it for a program's own use, so no text holds it.


def parse_text(text: str, options: ReadOptions, remarks: Remarks) -> Grid:
    """Find the separator and the decimal mark, and parse every cell."""
    hint = _EXCEL_HINT.match(text)
    text = (text[hint.end() - 1 :] if hint else text).replace("\u2502", "|")
    sample = _sample(text)
    if options.separator is None and _are_bit_strings(sample):
        remarks.warnings.append(
            f"each digit was read as one cell; {option('separator', 'space')} reads a line as one number"
        )
        text = "".join(
            ",".join(line.strip()) + "\n" if _is_content(line) else line for line in lines_of(text)
        )
        return parse_text(text, dataclasses.replace(options, separator=","), remarks)
    starts = [line[:1000].rstrip("\n") for line in sample]
    separator = options.separator or (hint[1] if hint else _find_separator(starts))
    if separator == " ":
        text = unfolded(text, remarks)
        sample = _sample(text)
    elif separator == "|" and 2 * sum(bool(_BOXED.match(line)) for line in sample) > len(sample):
        text = _BOXED.sub(r"\1", text)
    if not options.long:
        _check_size(text, sample, separator)
    mark = options.decimal or "."
    if not options.decimal and re.search(_DOUBTFUL_MARK.get(separator, r",\d"), text):
        plain = (row for _, row in _rows(text, separator) if not COMMENT.match(row[0]) or row[0][1:2] != " ")
        mark = decimal_mark(itertools.chain.from_iterable(plain), remarks, comma_is_likely=separator == ";")
    if separator != ",":
        remarks.notes.append(
            f"separated by {(_SEPARATORS | {' ': 'spaces'}).get(separator, repr(separator))}"
        )
    if mark == ",":
        remarks.notes.append("decimal commas")
    start = remarks.dialect.start + (f"sep={separator}{remarks.dialect.newline}" if hint else "")
    remarks.dialect = dataclasses.replace(remarks.dialect, separator=separator, decimal=mark, start=start)
    rows = _rows(text, separator)
    if separator == " " and not options.long:
        rows = _with_whole_labels(rows, [_split(x, " ") for x in sample if len(x) < 1000])
    quoted = all(_quotes_label(line, separator) for line in starts[-2:])
    return dataclasses.replace(Grid.parse(rows, mark, options.missing), keys=int(quoted))


def _sample(text: str) -> list[str]:
    sample = list(itertools.islice(filter(_is_content, lines_of(text)), 100))
    if not (sample := sample or list(itertools.islice(filter(str.strip, lines_of(text)), 100))):
        raise InputError("it is empty")
    return sample


def _is_content(line: str) -> bool:
    return not line.isspace() and not COMMENT.match(line) and not _RULE.match(line)


def _label_length(words: list[str]) -> int:
    """As `label_length`, but a header, such as the count 1, 2, 3, has no label."""
    length = label_length(words)
    counting = [word.rstrip(".") for word in words[length : length + 3]] == ["1", "2", "3"]
    only_words = length == len(words) and not any(map(_ENUMERATOR.fullmatch, words[:1]))
    return 0 if counting or only_words else length


def _with_whole_labels(rows: Rows, sample: list[list[str]]) -> Rows:
    """Join the words of labels such as `2. Sleep quality`, where spaces have made the rows uneven."""
    labelled = []  # the rows that have a label and enough values after it, each with its label's length
    for words in sample:
        length = _label_length(words)
        if 0 < length <= 3 * (len(words) - length) - 2:
            labelled.append((length, words))
    lengths, widths = {length for length, _ in labelled}, {len(words) for _, words in labelled}
    numbered = sum(length > 1 and bool(_ENUMERATOR.fullmatch(words[0])) for length, words in labelled) > 1
    if not numbered and (len(lengths) < 2 or len(widths) < 2):
        return rows

    def joined(words: list[str]) -> list[str]:
        heading = len(words) == max(widths) and not numbered and not any(map(is_value, words[-2:]))
        length = _label_length(words)
        if not length and heading:
            length = max(other for other, row in labelled if len(row) == len(words))
        length = length or 1
        return [" ".join(words[:length]), *words[length:]]

    return ((line, joined(words)) for line, words in rows)


def _are_bit_strings(lines: list[str]) -> bool:
    """Rows such as 0110, as a 0/1 matrix is often typed."""
    bits = re.compile(rf"\s*[01]{{{max(3, len(lines[0].strip()))}}}\s*")
    return len(lines) > 1 and all(map(bits.fullmatch, lines))


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [quoted or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()
    if '"' not in line:
        return line.split(separator)
    return next(_csv_rows([line], separator))[1]


def _csv_rows(lines: Iterable[str], separator: str) -> Rows:
    """Each row with the number of its last line. The csv module takes a separator of one character only."""
    delimiter = separator if len(separator) == 1 else _STAND_IN
    lines = (line.replace(separator, delimiter) for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        if delimiter != separator:
            cells = [cell.replace(delimiter, separator) for cell in cells]
        yield reader.line_num, cells


def _find_separator(lines: list[str]) -> str:
    """The separator that splits off the most values. Spaces come last, because labels hold them too."""
    lines = [line for line in lines if _DIGIT_OR_TRUTH.search(line)] or lines
    tables = {separator: [_split(line, separator) for line in lines] for separator in _SEPARATORS}

    def values_found(separator: str) -> int:
        return sum(sum(map(is_value, row)) for row in tables[separator] if len(row) > 1)

    def glued(line: str, cells: list[str]) -> bool:
        """Whether spaces part values inside a cell, and any commas can be decimal ones."""
        if best == ",":
            runs = [cell.split()[-2:] for cell in cells]
            explained = all(is_value(word) for word in _split(line, " ") if "," in word)
        else:
            runs = [cell.split() for cell in cells if not is_value(cell)]
            explained = best in "\t|" or best not in line
        return explained and any(len(run) > 1 and all(map(is_value, run)) for run in runs)

    best = max(_SEPARATORS, key=values_found)
    if not values_found(best):
        spaced = any(
            len(words) > 1 and any(map(is_value, words)) for words in (_split(x, " ") for x in lines)
        )
        common = max(_SEPARATORS, key=lambda separator: sum(separator in line for line in lines))
        return " " if spaced or not any(common in line for line in lines) else common
    # A line votes for the separator if it splits the line. A printout has one bar, which is not enough.
    too_few = 2 if best == "|" else 1
    lead_of_spaces = 0
    for line, cells in zip(lines, tables[best], strict=True):
        if glued(line, cells):
            lead_of_spaces += 1
        elif len(cells) > too_few:
            lead_of_spaces -= 1
    return " " if lead_of_spaces > 0 else best


def _quotes_label(line: str, separator: str) -> bool:
    """Whether the line starts with a quoted number among unquoted ones, as R writes a row's name."""
    unquoted = re.sub('"[^"]*"', "x", line)
    first = re.match(r'"([0-9]+)"', line)
    return bool(first) and any(classify(cell)[0] in (NUMBER, TRUTH) for cell in _split(unquoted, separator))


def _check_size(text: str, sample: list[str], separator: str) -> None:
    """Counting lines is quick, so a table that is too large is refused before it is parsed."""
    if len(text) <= MAX_SIDE:
        return
    line = re.sub('"[^"]*"', "x", sample[-1].rstrip("\n"))
    cells = _split(line, separator)
    columns = len(cells) - sum(not is_value(cell) for cell in cells[:50] + cells[50:][-1:])
    if max(columns, most := text.count("\n") + 1) <= MAX_SIDE and most * columns <= MAX_DENSE_CELLS:
        return
    headings = sum(not any(map(is_value, _split(line[:1000], separator))) for line in sample)
    skipped = sum(1 for _ in re.finditer(r"\n[ \t]*(?=[\n#%/`]|\Z)", text))  # blank lines and comments
    if not _is_content(text[:80].partition("\n")[0] + "\n"):
        skipped += 1
    shape = (max(1, most - skipped - headings), max(1, columns))
    check_shape(shape)
    check_dense(shape, "a table")


def _rows(text: str, separator: str) -> Rows:
    """Blank lines and rules are skipped."""
    lines = ("\n" if _RULE.match(line) else line for line in lines_of(text))
    split: Rows = ((line, _split(row.rstrip("\n"), separator)) for line, row in enumerate(lines, 1))
    if separator != " " and '"' in text:
        split = _quoted_rows(lines, separator)
    return ((line, cells) for line, cells in split if len(cells) > 1 or (cells and cells[0].strip()))


def _quoted_rows(lines: Iterable[str], separator: str) -> Rows:
    # A quote in a comment must not swallow the lines below it.
    lines = (line.replace('"', "") if COMMENT.match(line) and line.count('"') % 2 else line for line in lines)
    line = 1
    try:
        for last_line, cells in _csv_rows(itertools.chain(lines, [_END]), separator):
            if cells == [_END]:
                return
            spans_rows = last_line > line and any(
                _END in cell or ("\n" in cell and cell.count(separator) >= max(2, len(cells) - 1))
                for cell in cells
            )
            if spans_rows:
                raise InputError(f"a quote that opens on line {line} is not closed there")
            yield line, cells
            line = last_line + 1
    except csv.Error as error:
        raise InputError(f"line {line} has an open quote or a cell that is too long ({error})") from None
