"""The exceptions that a user is meant to read."""

import difflib
import traceback
from collections.abc import Collection, Iterable
from pathlib import Path

_DATACLASS_INIT = ("<string>", "__init__")  # the file and the name of code that `dataclass` generates


class InputError(ValueError):
    """Bad input. The message is one line that names the cause.

    Examples
    --------
    >>> from protocols import named_mask
    >>> try:
    ...     named_mask("diagnal", (4, 4))
    ... except InputError as error:
    ...     print(error)
    unknown mask 'diagnal': did you mean diagonal?
    """


class ProtocolError(InputError):
    """A protocol broke the rules of the tree. The message names the node or the line of code.

    Examples
    --------
    >>> from protocols import ALICE, Output, Send
    >>> try:
    ...     Send(ALICE, len, 0, Output)
    ... except ProtocolError as error:
    ...     print(error)
    an alphabet's size must be a whole number of at least 1, not 0
    """


def suggestion(word: str, known: Collection[str], plural: str) -> str:
    """What to say of a name that is not known.

    >>> suggestion("Diagnal", ["diagonal", "full"], "names"), suggestion("x", ["a", "b"], "keys")
    ('did you mean diagonal?', 'the keys are a, b')
    """
    close = difflib.get_close_matches(word.lower(), known, n=1)
    return f"did you mean {close[0]}?" if close else f"the {plural} are {', '.join(known)}"


def blame(error: BaseException, whose: str = "the protocol") -> str:
    """An exception in words, with the last line of the user's own code that it passed through."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = _users_frames(frames) or frames
    where = f"{Path(own[-1].filename).name}, line {own[-1].lineno}" if own else whose
    if isinstance(error, RecursionError):
        return f"{where} recurses without end: the tree seems endless"
    if isinstance(error, InputError):
        return str(error) if f"({where})" in str(error) else f"{where}: {error}"
    return f"{where} raised {type(error).__name__}: {error}"


def cited(filename: str, line: int | None) -> str:
    """A line of code, as the end of a refusal."""
    return f" ({Path(filename).name}, line {line})"


def users_line() -> str:
    """The line of the user's own code that is running, as the end of a refusal."""
    own = _users_frames(traceback.extract_stack())
    return cited(own[-1].filename, own[-1].lineno) if own else ""


def _users_frames(frames: Iterable[traceback.FrameSummary]) -> list[traceback.FrameSummary]:
    written = (frame for frame in frames if (frame.filename, frame.name) != _DATACLASS_INIT)
    return [frame for frame in written if is_users(frame.filename)]


def is_users(filename: str) -> bool:
    """Whether a file is neither protile's, nor Python's, nor an installed package's."""
    path = Path(filename)
    ours = (
        Path(__file__).parents[2] / name for name in ("protocols", "rectangles", "lowrank", "experiments")
    )
    library = any(package in path.parents for package in ours) or "site-packages" in path.parts
    return (
        not library and not filename.startswith("<frozen") and Path(traceback.__file__).parent != path.parent
    )
