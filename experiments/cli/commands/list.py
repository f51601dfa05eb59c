"""`protile list`."""

from collections.abc import Mapping
from typing import Annotated

from typer import Argument

from experiments.cli.options import Json
from experiments.cli.terminal import print_json
from protocols.support.errors import InputError, suggestion

_KINDS = {
    "masks": "Masks, for --mask (i is the row, and j the column):",
    "protocols": "Protocols, for --protocol. Those that ask a question also serve protile run:",
    "gallery": "The gallery of textbook protocols, for protile inspect and protile run:",
    "instances": "Instances, for protile verify --instance:",
    "claims": "Claims, for protile paper:",
}
_CHOSEN = {
    "auto": "The first of paper, adaptive and a two-sided protocol that is not vacuous",
    "paper": "The paper's protocol for the mask's structure",
    "exact": "Deterministic and without error, for any mask",
    "adaptive": "One-sided, and made for the data at hand",
    "best": "One-sided and good for all data, with the fewest tiles that protile best finds",
}


def command(
    kind: Annotated[str | None, Argument(help=f"Only one of: {', '.join(_KINDS)}.")] = None,
    json: Json = False,
) -> None:
    """Name the masks, protocols, instances and claims, a line each.

    $ protile list
    $ protile list masks
    """
    if kind is not None and kind not in _KINDS:
        raise InputError(f"cannot list {kind!r}: {suggestion(kind, _KINDS, 'kinds')}")
    listed = {name: dict(entries) for name, entries in _described().items() if kind in (None, name)}
    if json:
        print_json({"format": 1, **listed})
        return
    for number, (name, entries) in enumerate(listed.items()):
        width = max(map(len, entries))
        if number > 0:
            print()
        print(_KINDS[name])
        print(*(f"  {entry:{width}}  {meaning}" for entry, meaning in entries.items()), sep="\n")


def _described() -> dict[str, Mapping[str, str]]:
    from experiments.claims import list_claims
    from lowrank.instances import INSTANCE_NAMES
    from protocols.gallery.names import gallery_lines
    from protocols.library.functions import PROTOCOL_LINES
    from protocols.masks.named import mask_lines

    parts = mask_lines(), _CHOSEN | PROTOCOL_LINES, gallery_lines(), INSTANCE_NAMES, list_claims()
    return dict(zip(_KINDS, parts, strict=True))
