"""Who says what: message trees, public coins, the paper's protocols and the masks that they compute."""

from protocols.coins import Coins
from protocols.combinators import both, either, map_inputs, negate
from protocols.conversation import Transcript, run
from protocols.errors import InputError, ProtocolError
from protocols.hashing import hashes
from protocols.library.deterministic import disjointness, inner_product
from protocols.library.equal import equality, equality_mod, inequality
from protocols.library.greater import greater_than
from protocols.masks.mask import Mask
from protocols.masks.named import named_mask
from protocols.protocol import Protocol
from protocols.tree import ALICE, BOB, CAROL, DAVE, Guess, Output, Send

__all__ = [
    "ALICE",
    "BOB",
    "CAROL",
    "DAVE",
    "Coins",
    "Guess",
    "InputError",
    "Mask",
    "Output",
    "Protocol",
    "ProtocolError",
    "Send",
    "Transcript",
    "both",
    "disjointness",
    "either",
    "equality",
    "equality_mod",
    "greater_than",
    "hashes",
    "inequality",
    "inner_product",
    "map_inputs",
    "named_mask",
    "negate",
    "run",
]
