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

__all__ = [
    "ambush",
    "blocks_but_their_diagonal",
    "colourable",
    "confined",
    "heavy_tailed",
    "identity",
    "noiseless",
    "noisy",
    "plus_diagonal",
    "power_law",
    "spiked",
    "tight_block",
    "tight_share",
]
