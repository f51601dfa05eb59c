"""What every result can do: give its JSON, say what it found, and travel between processes."""

from __future__ import annotations

import io
import pickle
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, TypeVar

from protocols.support.labels import briefly
from protocols.support.summary import Summary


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
    """What a command's Python call returns. Each key of `to_json()` is also a field or a property."""

    __slots__ = ()

    def __init_subclass__(cls) -> None:
        # `dataclass` writes a repr with every array in it, unless the class has one of its own.
        if "__repr__" not in vars(cls):
            cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        """One short line, with the first of the fields that are numbers, words or lists of results."""
        words = []
        for name, value in vars(self).items():
            if isinstance(value, Real | str) and not isinstance(value, bool) and not name.startswith("_"):
                text = briefly(value) if isinstance(value, int | str) else f"{float(value):.6g}"
                words.append(f"{name}={text}")
            elif isinstance(value, tuple) and value and isinstance(value[0], Result):
                words.append(f"{len(value):,} {name}")
        return f"<{type(self).__name__}: {', '.join(words[:5])}>" if words else f"<{type(self).__name__}>"

    @property
    def format(self) -> int:
        """The version of the JSON's layout."""
        return 1

    def to_json(self) -> dict[str, Any]:
        """Give the result as the command prints it under ``--json``.

        Returns
        -------
        dict
            Plain lists, numbers and strings, with no NaN or infinity.
        """
        raise NotImplementedError


@dataclass(frozen=True)
class Origin:
    """What only a command knows of a result: the input as the user named it, and the reader's warnings."""

    source: str | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Summarized(Result):
    """A result that says what it found in one summary, which every report and page of it renders.

    A subclass is a frozen dataclass that defines `_summarize`. A command calls `with_origin` before it
    writes anything, so the terminal and the page are given the very same summary.
    """

    _origin: Origin = field(default=Origin(), kw_only=True, repr=False, compare=False)

    def summary(self) -> Summary:
        """Say what was found, in the words of the command's report.

        Returns
        -------
        Summary
            Its ``title``, ``sections`` of sentences and tables, and ``warnings``. ``print`` shows it as
            text, as it does the result itself, and its ``to_json()`` gives plain lists and strings.
        """
        own = self._summarize(self._origin.source)
        return replace(own, warnings=(*self._origin.warnings, *own.warnings))

    def _summarize(self, source: str | None) -> Summary:
        """The summary with the result's own warnings. `source` names the input, if a command read one."""
        raise NotImplementedError

    def __str__(self) -> str:
        return str(self.summary())


_Found = TypeVar("_Found", bound=Summarized)


def with_origin(result: _Found, source: str | None, warnings: Sequence[str] = ()) -> _Found:
    """A copy of the result whose summary names the input as `source`, and gives these `warnings` first."""
    return replace(result, _origin=Origin(source, tuple(warnings)))
