"""Data whose best masked fit is known, and data that strains the theorems."""

from lowrank.instances.examples import (
    blocks_but_their_diagonal,
    colourable,
    identity,
    plus_diagonal,
    spiked,
    tight_block,
    tight_share,
)
from lowrank.instances.generators import ambush, confined, heavy_tailed, noiseless, noisy, power_law
from lowrank.instances.named import INSTANCE_NAMES, make_instance

__all__ = [
    "INSTANCE_NAMES",
    "ambush",
    "blocks_but_their_diagonal",
    "colourable",
    "confined",
    "heavy_tailed",
    "identity",
    "make_instance",
    "noiseless",
    "noisy",
    "plus_diagonal",
    "power_law",
    "spiked",
    "tight_block",
    "tight_share",
]

STEP = "Making the data"  # for the status line of the command
