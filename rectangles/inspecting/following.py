"""One cell, followed through one coin's conversation and through all the coins."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from protocols.conversation import Transcript, plain_messages, run
from protocols.function import Target, right_outputs
from protocols.limits import MAX_ENUMERATED_COINS
from protocols.protocol import inputs_at
from protocols.support.labels import cell_name, in_order, index_name, to_plain
from rectangles.distribution import Distribution
from rectangles.partition import Partition
from rectangles.profile import FRESH_COINS, ErrorProfile, output_at
from rectangles.rectangle import Rectangle
from rectangles.tiling import tile_name
from rectangles.worst_cell import binomial_interval

_MOST_MESSAGES = 2**18  # over all the coins, up to which one cell is tried with each of them
_MOST_COIN_BITS = 14_000  # Python refuses to write a number of more than 4,300 digits


@dataclass(frozen=True, eq=False, repr=False)
class FollowedCell(Mapping[str, Any]):
    """What became of one cell. It can also be read as the dict that the JSON holds.

    `index` is the cell, and `labels` are its names. `right` lists its right outputs, and is None outside a
    promise. With the coin that is shown, the cell gets `output` after the conversation `transcript`, which is
    None without a tree. It lies in `rectangle`, which is the partition's rectangle `number` and is drawn as
    the tile with the name `tile`. A cover may leave a cell in no rectangle.

    `probability` is its chance of a wrong output, and `erring_coins` are the coins that give one.
    If the `coins` tried are only a sample, the chance is an estimate, and `interval` holds the truth.
    """

    index: tuple[int, ...]
    name: str
    labels: tuple[str, ...]
    right: tuple[Any, ...] | None
    output: Any
    transcript: Transcript | None
    rectangle: Rectangle | None
    number: int | None
    tile: str | None
    method: Literal["enumerated", "sampled"]
    coins: int
    probability: Fraction
    interval: tuple[float, float]
    erring_coins: tuple[int, ...]

    def __repr__(self) -> str:
        return f"<cell {self.name}: output {self.output!r}, wrong with probability {self.error:.4g}>"

    @property
    def error(self) -> float:
        return float(self.probability)

    @property
    def correct(self) -> bool:
        return self.right is None or self.output in self.right

    @property
    def messages(self) -> list[dict[str, Any]] | None:
        return plain_messages(self.transcript) if self.transcript else None

    def to_json(self) -> dict[str, Any]:
        exactness = {"fraction": str(self.probability)}
        return {
            "index": list(self.index),
            "labels": list(self.labels),
            "right": to_plain(self.right),
            "output": to_plain(self.output),
            "correct": self.correct,
            "messages": self.messages,
            "rectangle": [side.tolist() for side in self.rectangle.sides] if self.rectangle else None,
            "number": self.number,
            "tile": self.tile,
            "error": self.error,
            "method": self.method,
            "coins": self.coins,
            **(exactness if self.method == "enumerated" else {"interval": list(self.interval)}),
            "erring_coins": list(map(plain_coin, self.erring_coins)),
        }

    @cached_property
    def _json(self) -> dict[str, Any]:
        return self.to_json()

    def __getitem__(self, key: str) -> Any:
        return self._json[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._json)

    def __len__(self) -> int:
        return len(self._json)


def plain_coin(coin: int) -> int | None:
    """The number of a coin for JSON, or None if it has too many digits to write."""
    return coin if coin.bit_length() <= _MOST_COIN_BITS else None


def follow(
    distribution: Distribution,
    target: Target,
    cell: tuple[int, ...],
    shown: tuple[int, Partition],
    profile: ErrorProfile,
    seed: int,
) -> FollowedCell:
    """`shown` is a coin and its partition. One cell is cheap, so it may get more coins than `profile`."""
    coin, partition = shown
    protocol, right = distribution.protocol, right_outputs(target, cell)
    held = any(cell in rectangle for rectangle in partition)
    rectangle = partition[cell] if held else None
    messages = distribution.size * (1 + len(rectangle.path if rectangle else ()))
    affordable = protocol and distribution.size <= MAX_ENUMERATED_COINS and messages <= _MOST_MESSAGES
    listed = bool(profile.method == "enumerated" or affordable or distribution.size <= FRESH_COINS)
    # These are not the profile's coins, which may be why the user asks about this cell.
    tried = list(distribution.coins.draws(distribution.size if listed else FRESH_COINS, seed + 1))
    erring = [] if right is None else [c for c in tried if output_at(distribution, c, cell) not in right]
    if listed:
        probability = sum(map(distribution.probability, erring), Fraction(0))
        interval = (float(probability), float(probability))
    else:
        probability, interval = Fraction(len(erring), len(tried)), binomial_interval(len(erring), len(tried))
    tiles = partition.tiles
    return FollowedCell(
        index=cell,
        name=cell_name(target, cell),
        labels=tuple(index_name(target, axis, index) for axis, index in enumerate(cell)),
        right=None if right is None else in_order(right),
        output=rectangle.label if rectangle else 0,
        transcript=run(protocol, inputs_at(protocol, cell), coin) if protocol else None,
        rectangle=rectangle,
        number=partition.rectangles.index(rectangle) if rectangle else None,
        tile=tile_name(tiles.index(rectangle)) if rectangle in tiles else None,
        method="enumerated" if listed else "sampled",
        coins=len(tried),
        probability=probability,
        interval=interval,
        erring_coins=tuple(sorted(set(erring))),
    )
