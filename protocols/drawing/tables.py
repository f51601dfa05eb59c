"""A function or a mask as a table: the inputs along its sides, and the right outputs in its cells."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from protocols.canvas import palette
from protocols.canvas.grids import View
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Box, Mark, Scene, Text, below, label, titled
from protocols.canvas.words import by, shorten, text_width
from protocols.function import Function, Target
from protocols.support.labels import in_order, index_name, shown
from protocols.tabulation import Answer

MOST_ROWS = 32
_SIZE = 10  # of the text
_MOST_OUTPUTS = 4

Said = Mapping[tuple[int, ...], Any]
"""What a protocol outputs, by the place of the cell in the picture."""


@dataclass(frozen=True, eq=False)
class OutputTable:
    """The cells of `target` that `view` shows."""

    target: Target
    view: View

    @staticmethod
    def of(target: Target, keep: Sequence[Sequence[int]] = ()) -> OutputTable:
        """A large table is sampled, but for the rows and columns of the cells to `keep`."""
        return OutputTable(target, View.of(target.shape, most=MOST_ROWS).holding(keep))

    @cached_property
    def _numbers(self) -> Any:
        return self.view.flat(self.target.answer_numbers(self.view.sides))

    @cached_property
    def _words(self) -> dict[int, list[tuple[Any, str]]]:
        """For each answer that is shown, its outputs with their text."""
        return {number: _words(self.target.answers[number]) for number in np.unique(self._numbers).tolist()}

    @cached_property
    def cell(self) -> tuple[float, float]:
        """A cell's height and width."""
        return 24, max(24, 14 + max(_width(words) for words in self._words.values()))

    def scene(
        self,
        title: str,
        under: Sequence[Mark] = (),
        over: Sequence[Mark] = (),
        said: Said | None = None,
        marked: Sequence[Sequence[int]] = (),
    ) -> Scene:
        """The table between the marks `under` and `over` it, with a ring on each `marked` cell."""
        (down, across), (rows, columns) = self.cell, self.view.sides[:2]
        width, height = across * len(columns), down * len(rows)
        marks: list[Mark] = [Box(0, 0, width, height, None, palette.RULE), *under]
        marks += [*self._outputs(said or {}), *over]
        for cell in marked:
            for i, j in np.argwhere(np.outer(rows == cell[0], columns == cell[1])).tolist():
                marks.append(
                    Box(j * across + 2, i * down + 2, across - 4, down - 4, None, palette.ACCENT, 2, 10)
                )
        lefts, tops = (
            [shorten(index_name(self.target, axis, index), 110, _SIZE) for index in side.tolist()]
            for axis, side in enumerate((rows, columns))
        )
        left, widest = (max(text_width(name, _SIZE) for name in names) for names in (lefts, tops))
        turned = widest > across - 3
        marks += [Text(-5, down * (i + 0.5), name, _SIZE, align="right") for i, name in enumerate(lefts)]
        for j, name in enumerate(tops):
            x = across * (j + 0.5)
            marks.append(
                Text(x, -5, name, _SIZE, turned=True) if turned else Text(x, -9, name, _SIZE, align="center")
            )
        left, top = left + 5, widest + 5 if turned else 16
        body = Scene(left + width, top + height + 4, [Scene(width, height, marks, left, top)])
        return titled(title, body)

    def notes(self, said: Said) -> list[str]:
        """What a reader needs to know of the marks that are in the table."""
        answers = [self.target.answers[number] for number in self._words]
        notes = ["Alice holds the row, and Bob the column." + self.view.note]
        if any(len(answer or ()) > 1 for answer in answers):
            notes.append(
                "A cell lists its right outputs" + (", with the rectangle's in bold." if said else ".")
            )
        if None in answers:
            notes.append("A star is outside the promise: any output will do.")
        if any(self._is_wrong(place, said) for place in said):
            notes.append("In a red cell, the rectangle's output is wrong.")
        return notes

    def _is_wrong(self, place: tuple[int, ...], said: Said) -> bool:
        answer = self.target.answers[self._numbers[place]]
        return place in said and answer is not None and said[place] not in answer

    def _outputs(self, said: Said) -> Iterator[Mark]:
        down, across = self.cell
        for place, number in np.ndenumerate(self._numbers):
            words, wrong = self._words[number], self._is_wrong(place, said)
            x, y = (place[1] + 0.5) * across - _width(words) / 2, (place[0] + 0.5) * down + 1.5
            if wrong:
                yield Box(x - 3, y - 6.5, _width(words) + 6, 13, palette.ALARM, radius=3)
            for output, text in words:
                chosen = len(words) > 1 and place in said and said[place] == output
                middle = x + _width([(output, text)]) / 2
                colour = palette.PAPER if wrong else palette.INK
                yield Text(middle, y, text, _SIZE, colour, "center", bold=wrong or chosen)
                x += _width([(output, text)]) + 4


def _words(answer: Answer) -> list[tuple[Any, str]]:
    if answer is None:
        return [(None, "*")]
    words = [(output, shorten(shown(output), 60, _SIZE)) for output in in_order(answer)[: _MOST_OUTPUTS + 1]]
    return words if len(words) <= _MOST_OUTPUTS else [*words[: _MOST_OUTPUTS - 1], (object(), "…")]


def _width(words: Sequence[tuple[Any, str]]) -> float:
    return sum(text_width(text, _SIZE, bold=True) + 4 for _, text in words) - 4


def table_scene(target: Target) -> Scene:
    """The table alone."""
    table = OutputTable.of(target)
    name = target.function.name if target.function else ""
    body = table.scene(f"{name or target.structure}, {by(target.shape)}")
    return below(body, *(label(note, 10, palette.MUTED) for note in table.notes({})), gap=3)


@picture_of.register
def _(function: Function) -> Picture:
    def scene() -> Scene:
        return table_scene(function)

    return Picture(scene, scene, panels={"textbook": scene})
