"""The rows and columns that --rows, --columns, --drop and --long name."""

from __future__ import annotations

import csv
import difflib
from collections.abc import Sequence

from experiments.files.cells import label
from experiments.files.read_options import ReadOptions, Remarks, brief, some
from protocols.support.errors import InputError
from protocols.support.options import option
from rectangles.inputs.table import Table


def select(options: ReadOptions, names: Sequence[str] | None, width: int) -> list[int]:
    """The columns to keep, in the order asked for."""
    kept = range(width) if options.columns is None else resolve("columns", options.columns, names, width)
    dropped = set() if options.drop is None else set(resolve("drop", options.drop, names, width))
    if not (chosen := [column for column in dict.fromkeys(kept) if column not in dropped]):
        raise InputError(f"{option('drop')} leaves no column")
    return chosen


def narrowed(table: Table, options: ReadOptions, remarks: Remarks) -> Table:
    """--rows, --columns and --drop, on a table that is complete."""
    values, (rows, names, *others) = table.values, table.labels
    if options.rows is not None:
        kept = sorted(set(resolve("rows", options.rows, rows, values.shape[0])))
        values, rows = values[kept], rows and tuple(rows[row] for row in kept)
    if options.columns is not None or options.drop is not None:
        kept = select(options, names, values.shape[1])
        if left_out := sorted(set(range(values.shape[1])) - set(kept)):
            titles = [names[column] if names else f"column {column + 1}" for column in left_out]
            remarks.notes.append(f"left out {some(titles)}")
        values, names = values[:, kept], names and tuple(names[column] for column in kept)
    return Table(values, (rows, names, *others))


def resolve(name: str, spec: str, names: Sequence[str] | None, width: int) -> list[int]:
    """Positions from a list of names, numbers counted from 1, and ranges that include both ends.

    `name` is the option that gave the list.

    >>> resolve("columns", "d,a:b,3", "abcd", 4)
    [3, 0, 1, 2]
    """
    known, flag = list(names or ()), option(name)
    kind = "row" if name == "rows" else "column"

    def find(item: str) -> int | None:
        places = [place for place, one in enumerate(known) if one == item]
        places = places or [place for place, one in enumerate(known) if one.casefold() == item.casefold()]
        if len(places) > 1:
            raise InputError(f"{flag}: {len(places)} {kind}s are named {brief(item)!r}; give a number from 1")
        if places:
            return places[0]
        return int(item) - 1 if item.isdecimal() and len(item) < 10 and 1 <= int(item) <= width else None

    def expand(item: str) -> Sequence[int]:
        if (place := find(item)) is not None:
            return [place]
        ends = [end.strip() for end in item.split(":")]
        if len(ends) != 2:
            raise unknown(item)
        first = find(ends[0]) if ends[0] else 0
        last = find(ends[1]) if ends[1] else width - 1
        if first is None or last is None:
            raise unknown(ends[0] if first is None else ends[1])
        if first > last:
            raise InputError(f"{flag}: the range {brief(item)} runs backwards")
        return range(first, last + 1)

    def unknown(item: str) -> InputError:
        if close := difflib.get_close_matches(item, known[:10_000], n=1):
            hint = f"did you mean {brief(close[0])!r}?"
        elif known:
            hint = f"the {kind}s are {some([one for one in known if one], 10)}"
        else:
            hint = f"the {kind}s have no names, so give numbers from 1 to {width}"
        return InputError(f"{flag}: there is no {kind} {brief(item)!r}; {hint}")

    if label(spec) in known:  # A name may itself hold commas.
        listed = [spec]
    else:
        listed = next(csv.reader([" ".join(spec.splitlines())], skipinitialspace=True))
    if not (items := [label(item) for item in listed if item.strip()]):
        raise InputError(f"{flag} names no {kind}")
    return [place for item in items for place in expand(item)]
