"""Data whose best masked fit is known, and data that strains the theorems."""

from lowrank.instances.generators import (
    ambush,
    blocks_but_their_diagonal,
    colourable,
    confined,
    heavy_tailed,
    identity,
    noiseless,
    noisy,
    plus_diagonal,
    power_law,
    spiked,
    tight_block,
    tight_share,
)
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
