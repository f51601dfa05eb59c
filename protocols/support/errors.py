"""The exceptions that a user is meant to read."""

import difflib
import traceback
from collections.abc import Collection
from pathlib import Path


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
    own = [frame for frame in frames if _is_users(frame.filename)] or frames
    where = f"{Path(own[-1].filename).name}, line {own[-1].lineno}" if own else whose
    if isinstance(error, RecursionError):
        return f"{where} recurses without end: the tree seems endless"
    if isinstance(error, InputError):
        return f"{where}: {error}"
    return f"{where} raised {type(error).__name__}: {error}"


def _is_users(filename: str) -> bool:
    path = Path(filename)
    ours = (
        Path(__file__).parents[2] / name for name in ("protocols", "rectangles", "lowrank", "experiments")
    )
    library = any(package in path.parents for package in ours) or "site-packages" in path.parts
    return (
        not library and not filename.startswith("<frozen") and Path(traceback.__file__).parent != path.parent
    )
