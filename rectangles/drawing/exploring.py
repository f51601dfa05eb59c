"""The explorer of an inspection."""

from __future__ import annotations

from protocols.pages.page import Page
from protocols.support.text import counted
from rectangles.explorer.boards import Board
from rectangles.explorer.page import explorer
from rectangles.inspecting.result import Inspection, bits_in_words


def inspection_page(found: Inspection) -> Page:
    cells = [found.cell.index] if found.cell else []
    if found.false_claims and found.error.any.cell:
        cells.append(found.error.any.cell)
    return explorer(found.mask, [_board(one) for one in (found, *found.compared)], cells)


def _board(found: Inspection) -> Board:
    facts = ""
    if found.rounds is not None:
        facts = f"{bits_in_words(found).capitalize()}, in {counted(found.rounds, 'round')}."
    erring = found.cell.erring_coins[:1] if found.cell else ()
    return Board(found.distribution, found.coin, found.error, found.seed, facts, found.false_claims, erring)
