"""Arrays and long texts, compressed for the page. ``scripts/unpacking.js`` reads them."""

from __future__ import annotations

import base64
import zlib
from typing import Any

import numpy as np


def packed(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content)).decode()


def packed_array(values: Any) -> dict[str, str]:
    """The cells in row order. Whole numbers from 0 take the narrowest type that holds them."""
    values = np.asarray(values)
    kind = values.dtype if values.dtype.kind == "f" else np.min_scalar_type(int(values.max(initial=0)))
    return {"type": kind.name, "bytes": packed(values.astype(kind.newbyteorder("<")).tobytes())}
