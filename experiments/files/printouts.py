"""A table that a console printed, as one line for each row."""

from __future__ import annotations

import re
from itertools import pairwise

from experiments.files.cells import label_length
from experiments.files.read_options import Remarks

_LONGEST = 2**21  # characters; R prints at most 10^5 cells
# Indented names. A row may be indented too, but it ends in a number or a missing cell.
_HEADING = re.compile(r" +(?!---)\S(?!.*\s(?:[-.\d]\S*|NA|NaN) *$)")
_LONE_BAR = re.compile(r"(?<!\S)\||\|(?!\S)")
# Numbers with nothing before the bar, under a line that ends in a number: Stata's p-values and counts.
_UNDER_ROW = re.compile(r"^( *[^|\s][^|\n]*\|.*[\d.*] *\n)((?: +\|[-\d. ]*\n)+)", re.MULTILINE)


def unfolded(text: str, remarks: Remarks) -> str:
    """Join the panels into which R, pandas and Stata fold a wide table. Each line keeps its number."""
    if "|" in text:
        if any(under.strip(" |\n") for _, under in _UNDER_ROW.findall(text)):
            remarks.warnings.append("unlabelled lines under the rows, such as p-values, were skipped")
        text = _UNDER_ROW.sub(lambda row: row[1] + "\n" * row[2].count("\n"), text)
        text = _LONE_BAR.sub(" ", text)
    if len(text) > _LONGEST:
        return text
    lines = [line.removesuffix("\\") for line in text.split("\n")]
    heads = [place for place, line in enumerate(lines) if _HEADING.match(line)]
    names = [name for head in heads for name in lines[head].split()]
    if len(heads) < 2 or len({*names}) < len(names):
        return text
    first, *later = (
        [(place, *row) for place in range(head + 1, end) if (row := _labelled(lines[place]))]
        for head, end in pairwise([*heads, len(lines)])
    )
    for head, panel in zip(heads[1:], later, strict=True):
        rows = first[-len(panel) :]  # a triangle's later panels lack the first rows
        if not panel or [row[1] for row in rows] != [row[1] for row in panel]:
            return text
        lines[heads[0]], lines[head] = f"{lines[heads[0]]} {lines[head]}", ""
        for (top, _, _), (place, _, cells) in zip(rows, panel, strict=True):
            lines[top], lines[place] = f"{lines[top]} {cells}", ""
    remarks.notes.append(f"{len(heads)} panels joined")
    return "\n".join(lines)


def _labelled(line: str) -> tuple[list[str], str] | None:
    """A row's label and its cells, or None if the line does not end in a cell."""
    words = line.split()
    end = max(1, label_length(words))
    return (words[:end], " ".join(words[end:])) if end < len(words) else None
