"""From a point of the grid to its inputs, and to the hash that names it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from experiments.arguments import open_target
from experiments.files import ReadOptions
from experiments.files.loading import Loaded, load
from experiments.files.scripts import can_travel
from experiments.files.shipped import is_shipped
from experiments.files.user_protocol import is_protocol_file, load_mask, load_target
from experiments.sweeps.commands import COMMANDS, VERIFY, Point, SweptCommand
from experiments.sweeps.keys import FILE_KEYS
from experiments.sweeps.provenance import digest, file_of, script_of
from experiments.sweeps.result_rows import FORMAT, Row, column_of
from protocols.masks.named import is_mask_name, own_side
from protocols.support.errors import InputError
from protocols.support.matching import Axes, match
from protocols.support.options import options_as_flags
from protocols.support.results import Result
from rectangles.inputs.table import Table


@dataclass(frozen=True)
class _MaskScript:
    """A mask that cannot be sent, as when its file imports neighbours. The worker runs that file."""

    spec: str
    digest: str


@dataclass(frozen=True, eq=False)
class Run:
    """All that a worker needs. The data travels with it, so that workers need not share a disk.

    `scripts` holds a hash of each file that the worker has to read for itself.
    """

    command: str
    inputs: Row
    loaded: Loaded
    options: dict[str, Any]
    scripts: dict[str, str]

    @property
    def key(self) -> str:
        return str(self.inputs["run"])

    def start(self) -> tuple[Result, tuple[str, ...]]:
        """Do the command's work, and give its result with the reader's warnings. The worker calls this."""
        command = COMMANDS[self.command]
        read = load_mask if command.takes_data else load_target
        masks = [
            read(one.spec) if isinstance(one, _MaskScript) else one for one in _as_tuple(self.loaded.mask)
        ]
        return command.run(self.inputs["mask"], replace(self.loaded, mask=_one_or_all(masks)), self.options)


class Planner:
    """Makes the runs of one sweep, and holds the files of only the latest in memory."""

    def __init__(self, folder: Path, command: SweptCommand = VERIFY) -> None:
        self._folder, self._command = folder, command
        self._read = lru_cache(maxsize=1)(self._load)

    def run(self, point: Point) -> Run:
        command, data, mask = self._command, point.get("data"), point["mask"]
        named = isinstance(mask, str) and is_mask_name(mask)
        reading = ReadOptions(**{name: point[name] for name in FILE_KEYS})
        loaded, content = self._read(data, None if named else mask, reading)
        if named:
            own_side(mask)  # refuses a misspelt parameter
            loaded = replace(loaded, mask=mask)
        options = {name: point[name] for name in command.options}
        scripts = {one.spec: one.digest for one in _as_tuple(loaded.mask) if isinstance(one, _MaskScript)}
        if point.get("protocol"):
            specs = [
                self._path(one) if is_protocol_file(one) else one for one in _as_tuple(point["protocol"])
            ]
            options["protocol"] = specs if command.keys["protocol"].repeats else specs[0]
            for path in filter(is_protocol_file, specs):
                script = script_of(path)
                content = digest(content, script)
                scripts[path] = digest(script)
        shown = {name: "(array)" if isinstance(value, Table) else value for name, value in point.items()}
        # Defaults stay out of the hash, so that spelling one out, or a new option, keeps the old rows.
        given = {
            name: value for name, value in shown.items() if value not in (None, command.keys[name].default)
        }
        if command is not VERIFY:
            shown["command"] = given["command"] = command.name
        key = "r" + digest(FORMAT, sorted(given.items()), content)
        inputs = {
            column_of(name): " ".join(value) if isinstance(value, tuple) else value
            for name, value in shown.items()
            if name in given or name not in FILE_KEYS
        }
        return Run(
            command.name,
            inputs | {"content": content and f"c{content}", "format": FORMAT, "run": key},
            loaded,
            options,
            scripts,
        )

    @options_as_flags(False)  # The reader's warnings go into the rows.
    def _load(self, data: Any, mask: Any, options: ReadOptions) -> tuple[Loaded, str | None]:
        """The data and the masks, and a hash of their content if there are any."""
        specs = [one for one in _as_tuple(mask) if isinstance(one, str)]
        reads_a_file = bool(specs) if data is None else isinstance(data, str)
        if (given := options.first_given()) and not reads_a_file:
            raise InputError(f"the key {given} describes a data file, but the sweep names none")
        specs = [spec if is_mask_name(spec) else self._path(spec) for spec in specs]
        if specs and not self._command.takes_data:
            loaded = open_target(specs[0], options).loaded
        else:
            loaded = load(self._path(data) if isinstance(data, str) else None, specs, options)
        loaded = replace(loaded, table=data) if isinstance(data, Table) else loaded
        loaded = replace(loaded, mask=mask) if isinstance(mask, Table) else loaded
        if data is None and mask is None:
            return loaded, None
        masks = _as_tuple(loaded.mask)
        against = loaded.table if specs and isinstance(data, str) else None
        parts = [part for one in masks for part in _parts(_as_matched(one, against))]
        scripts = [script_of(spec) for spec in specs if is_protocol_file(spec)]
        if scripts:
            loaded = replace(loaded, mask=_one_or_all(list(map(_for_travel, specs, masks))))
        return loaded, digest(*_parts(loaded.table), *parts, *scripts)

    def _path(self, source: str) -> str:
        if source == "-":
            raise InputError("a sweep cannot take data from standard input, since it may have to resume")
        if is_shipped(source):
            return source
        path = self._folder / Path(source).expanduser() if source.startswith("~/") else self._folder / source
        # A bare word that names no file is a misspelt mask, and the loader has the better message for that.
        return str(path) if path.exists() or "." in source or Path(source).exists() else source


def _as_tuple(mask: Any) -> tuple[Any, ...]:
    return mask if isinstance(mask, tuple) else (mask,)


def _one_or_all(masks: list[Any]) -> Any:
    return tuple(masks) if len(masks) > 1 else masks[0]


def _for_travel(spec: str, mask: Any) -> Any:
    """What a worker is sent for the mask that was loaded from `spec`."""
    if is_protocol_file(spec) and not can_travel(mask, file_of(spec)):
        return _MaskScript(spec, digest(script_of(spec)))
    return mask


def _as_matched(mask: Any, data: Table | None) -> Any:
    """The mask as it enters the hash.

    Labels that match the data's are spelt as the data spells them. Labels that were ignored, because the
    lines were matched by position, are left out.
    """
    if not isinstance(mask, Table) or data is None or mask.values.shape != data.values.shape:
        return mask
    labels = list(mask.labels)
    for axis, (theirs, ours) in enumerate(zip(mask.labels, data.labels, strict=True)):
        if theirs and ours:
            with suppress(InputError):  # The run itself reports labels that cannot be matched.
                places, _ = match(Axes(data.labels), Axes(mask.labels), axis, "the data", "the mask")
                if places is not None:
                    labels[axis] = tuple(name for _, name in sorted(zip(places, ours, strict=True)))
                elif theirs != ours:
                    labels[axis] = None
    return Table(mask.values, tuple(labels))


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
