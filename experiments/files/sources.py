"""From a path or standard input to bytes, and from bytes to text."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from experiments.files.dialect import Dialect
from experiments.files.read_options import Remarks
from protocols.support.arguments import check_kind
from protocols.support.errors import InputError
from protocols.support.options import option

MAX_TEXT_BYTES = 2**30

_COMPRESSED: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
# The marks of UTF-32 come first, because one of them starts with a mark of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]


def read_text(source: str | Path, encoding: str | None = None) -> str:
    r"""Read a text file in any encoding, compressed or not.

    Parameters
    ----------
    source : str or pathlib.Path
        A path, or ``-`` for standard input.
    encoding : str, optional
        By default it is found from the file.

    Returns
    -------
    str
        The text, in which every line ends in a line feed.

    Raises
    ------
    InputError
        If the file cannot be read, or is not text.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "note.txt")
    ...     _ = path.write_bytes("k = 2\r\n".encode("utf-16"))
    ...     read_text(path)
    'k = 2\n'
    """
    check_kind("the encoding", encoding, str | None, "text")
    with opened(check_kind("the source", source, (str, os.PathLike), "a path")) as stream:
        return decode(read_all(stream), encoding, Remarks())


def split_variable(source: str) -> tuple[str, str | None]:
    """`data.mat:X` as a file and a name in it, unless a file has that whole name."""
    path, _, name = source.rpartition(":")
    return (path, name) if name and not os.path.exists(source) and os.path.isfile(path) else (source, None)


@contextmanager
def opened(source: str | Path) -> Iterator[IO[bytes]]:
    """A seekable stream, decompressed. Whatever goes wrong inside is refused under the file's name."""
    name = "standard input" if str(source) == "-" else str(source)
    try:
        with ExitStack() as stack:
            stream = _standard_input() if str(source) == "-" else stack.enter_context(open(source, "rb"))
            if str(source) == "-" or not stream.seekable():
                stream = io.BytesIO(read_all(stream))
            start = peek(stream)
            for magic, decompress in _COMPRESSED.items():
                if re.match(magic, start):
                    stream = stack.enter_context(decompress(stream))
            yield stream
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except FileNotFoundError:
        raise InputError(f"{name}: no such file") from None
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        cause = getattr(error, "strerror", None) or f"the compressed file is damaged ({error})"
        raise InputError(f"{name}: {cause[0].lower()}{cause[1:]}") from None


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Around another library's parser, which may answer a damaged file with any exception.

    Its warnings are dropped: they speak of parts that are not read, such as a workbook's styles.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(f"the {kind} is damaged or cut short ({cause})") from None


def peek(stream: IO[bytes], size: int = 256) -> bytes:
    """The first bytes, leaving the stream at its start."""
    start = stream.read(size)
    stream.seek(0)
    return start


def read_all(stream: IO[bytes]) -> bytearray:
    """Read in pieces, so that an endless pipe or a small file that unpacks to a huge one meets the limit."""
    content = bytearray()
    while piece := stream.read(2**22):
        check_bytes(len(content) + len(piece))
        content += piece
    return content


def check_bytes(size: int) -> None:
    if size > MAX_TEXT_BYTES:
        raise InputError(f"it is above the limit of {MAX_TEXT_BYTES:,} (2^30) bytes; use a .npy file")


def decode(raw: bytes | bytearray, encoding: str | None, remarks: Remarks) -> str:
    """A byte-order mark settles the encoding, then the user's word, then UTF-8; a code page is a guess."""
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if raw.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(raw[:4096])
    try:
        text = raw.decode(known or "utf-8")
    except LookupError:
        raise InputError(
            f"{option('encoding', encoding)} names no text encoding; try utf-8 or cp1252"
        ) from None
    except UnicodeError as error:
        if known:
            raise InputError(f"it is not valid {known} text ({error})") from None
        text, guess = _guessed(raw)
        known = guess if guess in _CODE_PAGES else None
        remarks.warnings.append(
            f"the text is not UTF-8 and was read as {guess}; {option('encoding')} names another"
        )
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"it is neither text nor a known format: line {line} holds a NUL byte")
    newline = "\r\n" if text[: text.find("\n") + 1].endswith("\r\n") else "\n"
    remarks.dialect = Dialect(encoding=known or "utf-8", newline=newline, start="\ufeff" if marked else "")
    # Ctrl-Z ends a DOS file; files that were joined hold a byte-order mark each.
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").removesuffix("\x1a")


def lines_of(text: str) -> Iterator[str]:
    """Lines with their ends, one at a time, so that a large text is not held twice."""
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        yield text[start:end]
        start = end


def _standard_input() -> IO[bytes]:
    if sys.stdin is None:
        raise InputError("it is closed")
    return sys.stdin.buffer


def _unmarked_utf16(start: bytes | bytearray) -> str | None:
    """Digits and separators have a zero byte, always on the same side."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) // 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _guessed(raw: bytes | bytearray) -> tuple[str, str]:
    """The text and the name of its encoding. Only the words that are not ASCII say anything."""
    from charset_normalizer import from_bytes

    words = (word[0] for word in re.finditer(rb"[A-Za-z\x80-\xff][@-~\x80-\xff]*", raw[: 2**24]))
    sample = b" ".join(dict.fromkeys(bytes(word) for word in words if not word.isascii()))[: 2**14]
    as_utf8 = sample.decode(errors="ignore")
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) > len(sample) - len(as_utf8.encode()):
        strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
        return raw.decode(errors="surrogateescape").translate(strays), "UTF-8 with some cp1252"
    # A few accents among ASCII letters fit many code pages, and statistics cannot choose between them.
    western = not re.search(rb"[\x80-\xff]{3}|[a-z][\x80-\x89\x8d\x8f\x9d\xa1-\xbf][a-z]", sample)
    best = None if western else from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=1.0).best()
    name = "cp1252" if best is None else best.encoding
    return raw.decode(name, errors="replace"), name
