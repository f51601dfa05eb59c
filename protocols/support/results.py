"""What every result can do: give its JSON keys as attributes, and travel between processes."""

from __future__ import annotations

import io
import pickle
from typing import Any


class Portable:
    """An object that pickles although it may hold lambdas and closures, as every protocol does."""

    __slots__ = ()

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        import cloudpickle

        class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
            def reducer_override(self, part: Any) -> Any:
                # The parts join this one pickle, so that they may share arrays or refer to each other.
                if isinstance(part, Portable):
                    return object.__reduce_ex__(part, pickle.HIGHEST_PROTOCOL)
                return super().reducer_override(part)

        stream = io.BytesIO()
        Pickler(stream).dump(self)
        return pickle.loads, (stream.getvalue(),)


class Result(Portable):
    """What a command's Python call returns. Each key of `to_json()` is also an attribute."""

    __slots__ = ()

    def to_json(self) -> dict[str, Any]:
        """Give the result as the command prints it under ``--json``.

        Returns
        -------
        dict
            Plain lists, numbers and strings, with no NaN or infinity.
        """
        raise NotImplementedError

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in (keys := self.to_json()):
            raise AttributeError(f"a {type(self).__name__} has no attribute {name!r}", name=name, obj=self)
        return keys[name]

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.to_json()})
