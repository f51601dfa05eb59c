"""From a point of the grid to its inputs, and to the hash that names it."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from experiments.files import ReadOptions
from experiments.files.graphs import NETWORKX
from experiments.files.loading import Loaded, load
from experiments.files.sources import opened, read_all
from experiments.files.user_protocol import is_protocol_file
from experiments.sweeps.grid import FILE_KEYS, KEYS, RUN_KEYS
from experiments.sweeps.rows import FORMAT, Row, column_of
from lowrank.data.table import Table
from protocols.errors import InputError
from protocols.masks.named import is_mask_name, own_side


@dataclass(frozen=True, eq=False)
class Run:
    """All that a worker needs. The data travels with it, so that workers need not share a disk."""

    inputs: Row
    loaded: Loaded
    options: dict[str, Any]

    @property
    def key(self) -> str:
        return str(self.inputs["run"])


class Planner:
    """Makes the runs of one sweep, and holds the files of only the latest in memory."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._read = lru_cache(maxsize=1)(self._load)

    def run(self, point: dict[str, Any]) -> Run:
        data, mask, protocol = point["data"], point["mask"], point["protocol"]
        named = isinstance(mask, str) and is_mask_name(mask)
        reading = ReadOptions(**{name: point[name] for name in FILE_KEYS})
        loaded, content = self._read(data, None if named else mask, reading)
        if named:
            own_side(mask)  # refuses a misspelt parameter
            loaded = replace(loaded, mask=mask)
        options = {name: point[name] for name in RUN_KEYS}
        if is_protocol_file(protocol):
            options["protocol"] = self._path(protocol)
            with opened(options["protocol"].rpartition(".py")[0] + ".py") as stream:
                content = _digest(content, bytes(read_all(stream)))
        shown = {name: "(array)" if isinstance(value, Table) else value for name, value in point.items()}
        # Defaults stay out of the hash, so that spelling one out, or a new option, keeps the old rows.
        given = {name: value for name, value in shown.items() if value != KEYS[name].default}
        key = "r" + _digest(FORMAT, sorted(given.items()), content)
        inputs = {
            column_of(name): " ".join(value) if isinstance(value, tuple) else value
            for name, value in shown.items()
            if name in given or name not in FILE_KEYS
        }
        return Run(
            inputs | {"content": content and f"c{content}", "format": FORMAT, "run": key}, loaded, options
        )

    def _load(self, data: Any, mask: Any, options: ReadOptions) -> tuple[Loaded, str | None]:
        if (given := options.first_given()) and not isinstance(mask if data is None else data, str):
            raise InputError(f"the key {given} describes a data file, but the sweep names none")
        data_file, mask_file = (self._path(x) if isinstance(x, str) else None for x in (data, mask))
        loaded = load(data_file, mask_file, options)
        loaded = replace(loaded, table=data) if isinstance(data, Table) else loaded
        loaded = replace(loaded, mask=mask) if isinstance(mask, Table) else loaded
        if data is None and mask is None:
            return loaded, None
        return loaded, _digest(*_parts(loaded.table), *_parts(loaded.mask))

    def _path(self, source: str) -> str:
        if source == "-":
            raise InputError("a sweep cannot take data from standard input, since it may have to resume")
        if source.startswith(NETWORKX):
            return source
        path = self._folder / Path(source).expanduser() if source.startswith("~/") else self._folder / source
        # A bare word that names no file is a misspelt mask, and the loader has the better message for that.
        return str(path) if path.exists() or "." in source or Path(source).exists() else source


def _parts(table: Any) -> list[Any]:
    """The numbers and labels, not the file's bytes: saving a file again does not make it other data."""
    if not isinstance(table, Table):
        return [None]
    values = table.values
    if isinstance(values, np.ndarray):
        arrays = [np.where(np.isnan(values), np.nan, values)]
    else:
        arrays = [values.data, values.indices.astype(np.int64), values.indptr.astype(np.int64)]
    return [list(map(int, values.shape)), table.labels, *(np.ascontiguousarray(a).data for a in arrays)]


def _digest(*parts: Any) -> str:
    """Sixteen hex digits. In the table a letter goes first, or a spreadsheet might read 12e34 as a number."""
    whole = hashlib.sha256()
    for part in parts:
        content = part if isinstance(part, bytes | memoryview) else json.dumps(part).encode()
        whole.update(hashlib.sha256(content).digest())
    return whole.hexdigest()[:16]
