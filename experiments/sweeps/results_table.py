"""The table on disk. One sweep holds it at a time, and a row is either whole or absent."""

from __future__ import annotations

import io
import os
import re
import sys
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from experiments.files import check_writable, csv_text, write_atomically
from experiments.files.sources import check_bytes
from experiments.sweeps.parsing import KEY, parse_table
from experiments.sweeps.rows import Row, header_for
from protocols.errors import InputError


class ResultsTable:
    """`rows` by their hash. Opening repairs a row that was cut off, and refuses any other kind of file."""

    def __init__(self, path: str | Path, columns: Iterable[str]) -> None:
        check_writable(path, (".csv",))
        self._path, wanted = Path(path), list(columns)
        for _ in range(3):  # replacing the file drops the lock, so it is then taken and read again
            with ExitStack() as stack:
                self._file = stack.enter_context(self._locked())
                check_bytes(os.fstat(self._file.fileno()).st_size)
                raw = self._file.readall()
                found, self.rows = parse_table(_without_torn_row(raw, header_for(wanted)), str(path))
                self.header = header_for([*found, *wanted])
                if raw == self._text(self.rows.values()):
                    stack.pop_all()
                    return
                self.rewrite(self.rows.values())
        raise InputError(f"{path} keeps changing: is another program writing to it?")

    def append(self, row: Row) -> None:
        self._check_in_place()
        line = self._text([row], header=False)
        try:
            while line:
                line = line[self._file.write(line) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}; run again to resume") from None
        self.rows[row["run"]] = row

    def rewrite(self, rows: Iterable[Row]) -> None:
        """Replace the whole file at once. Nothing can be appended afterwards."""
        self._check_in_place()
        if sys.platform == "win32":  # where an open file cannot be replaced
            self.close()
        write_atomically(self._path, self._text(rows))

    def close(self) -> None:
        self._file.close()

    def _text(self, rows: Iterable[Row], header: bool = True) -> bytes:
        cells = ([_cell(row.get(name)) for name in self.header] for row in rows)
        return (csv_text([self.header] * header) + csv_text(cells)).encode(errors="backslashreplace")

    def _locked(self) -> io.FileIO:
        """The system lifts the lock when its holder dies, so none is ever stale."""
        try:
            file = io.FileIO(self._path, "a+")
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}") from None
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                file.close()
                busy = isinstance(error, BlockingIOError)
                cause = "another sweep is writing to it" if busy else f"it takes no lock ({error.strerror})"
                raise InputError(f"cannot write {self._path}: {cause}") from None
        if not self._in_place(file):
            file.close()
            return self._locked()
        file.seek(0)
        return file

    def _in_place(self, file: io.FileIO) -> bool:
        return self._path.exists() and os.path.samestat(self._path.stat(), os.fstat(file.fileno()))

    def _check_in_place(self) -> None:
        if not self._in_place(self._file):
            raise InputError(f"{self._path} was moved or replaced during the sweep; run again to resume")


def _cell(value: object) -> object:
    return str(value).lower() if isinstance(value, bool) else value


def _without_torn_row(raw: bytes, header: list[str]) -> bytes:
    """The hash comes last, so a last line that lacks it was cut off, perhaps inside a character."""
    if csv_text([header]).encode().startswith(raw):
        return b""
    whole, _, tail = raw.rpartition(b"\n")
    ours = raw.startswith(b"data,") and raw.partition(b"\n")[0].endswith(b",run")
    return whole if ours and whole and not re.search(KEY.encode(), tail) else raw
