"""The communication matrix of a textbook function: EQ, DISJ, not-DISJ or IP."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from protocols.library.functions import FUNCTIONS
from protocols.masks.mask import Mask, Menu
from protocols.support.arrays import Bools, Ints, Shape


@dataclass(frozen=True, repr=False)
class FunctionMask(Mask):
    """One where the function named `structure` is 1 on the indices."""

    shape: Shape
    structure: str

    def contains(self, *index: Ints) -> Bools:
        return np.asarray(FUNCTIONS[self.structure].value(*(np.asarray(i, dtype=np.int32) for i in index)))

    def protocols(self, eps: float) -> Menu:
        builders = FUNCTIONS[self.structure].protocols
        side, players = max(self.shape), len(self.shape)
        menu: Menu = {name: partial(build, side, eps, players) for name, build in builders.items()}
        return {"paper": menu[self.structure], **menu}
