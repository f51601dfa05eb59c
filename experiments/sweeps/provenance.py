"""Which protile this process runs, so that a row can name it and a worker can be held to it."""

from __future__ import annotations

import hashlib
import json
from importlib import metadata
from pathlib import Path
from typing import Any

from experiments.files.scripts import OWN_PACKAGES, neighbours_of
from experiments.files.sources import opened, read_all


def digest(*parts: Any) -> str:
    """Sixteen hex digits. In the table a letter goes first, or a spreadsheet might read 12e34 as a number."""
    whole = hashlib.sha256()
    for part in parts:
        content = part if isinstance(part, bytes | memoryview) else json.dumps(part).encode()
        whole.update(hashlib.sha256(content).digest())
    return whole.hexdigest()[:16]


def file_of(spec: str) -> str:
    """The file in `file.py:function`."""
    return spec.rpartition(".py")[0] + ".py"


def script_of(spec: str) -> bytes:
    """The text of the file in `file.py:function`, and then a hash of each neighbour that it imports."""
    with opened(file_of(spec)) as stream:
        text = bytes(read_all(stream))
    hashes = (digest(name, neighbour) for name, neighbour in neighbours_of(file_of(spec)).items())
    return text + "".join(hashes).encode()


def _version() -> str:
    try:
        return metadata.version("protile")
    except metadata.PackageNotFoundError:
        return "unknown"


def _source() -> str:
    root = Path(__file__).parents[2]
    files = {
        path.relative_to(root).as_posix(): path
        for package in OWN_PACKAGES
        for path in (root / package).rglob("*.py")
        if all(part.isidentifier() for part in path.relative_to(root).with_suffix("").parts)
    }
    return digest(*(files[name].read_bytes().replace(b"\r\n", b"\n") for name in sorted(files)))


# Both are fixed on import, since a worker that outlives an upgrade still runs the code that it loaded.
VERSION = _version()
SOURCE = _source()
"""A hash of the source, which tells apart two copies that bear one version."""
