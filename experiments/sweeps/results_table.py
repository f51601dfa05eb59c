"""The table on disk. One sweep holds it at a time, and a row is either whole or absent."""

from __future__ import annotations

import errno
import io
import os
import re
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from experiments.files import check_writable, csv_text, write_atomically
from experiments.files.interrupts import ALWAYS, spared
from experiments.files.sources import check_bytes
from experiments.sweeps.commands import VERIFY, SweptCommand
from experiments.sweeps.parsing import KEY, parse_table
from experiments.sweeps.result_rows import Row, full_header, in_order
from protocols.support.errors import InputError

_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)
"""The errors by which a file system says that it has no locks, as some on clusters do."""


class ResultsTable:
    """`rows` by their hash. Opening repairs a row that was cut off, and refuses any other kind of file.

    A table that lacks some columns, as one of an earlier release does, gains them only with a new row.
    """

    def __init__(self, path: str | Path, columns: Iterable[str], command: SweptCommand = VERIFY) -> None:
        check_writable(path, (".csv",))
        self._path, self._command = Path(path), command
        self._wanted = full_header(command, columns)
        with ExitStack() as stack:
            stack.callback(_lock(self._path).release)
            self._open()
            stack.callback(lambda: self._file.close())
            check_bytes(os.fstat(self._file.fileno()).st_size)
            raw = self._file.readall()
            found, self.rows = parse_table(_without_torn_row(raw, self._wanted), str(path), command)
            self.header = in_order(command, found or self._wanted)
            if raw != self._text(self.rows.values()):
                self.rewrite(self.rows.values())
            self._held = stack.pop_all()

    @spared(ALWAYS)
    def append(self, row: Row) -> None:
        if not set(self._wanted) <= set(self.header):
            self.header = in_order(self._command, [*self.header, *self._wanted])
            self.rewrite(self.rows.values())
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
        """Replace the whole file at once."""
        self._check_in_place()
        self._file.close()  # Windows cannot replace a file that is open
        write_atomically(self._path, self._text(rows))
        self._open()

    def close(self) -> None:
        self._held.close()

    def _text(self, rows: Iterable[Row], header: bool = True) -> bytes:
        cells = ([_cell(row.get(name)) for name in self.header] for row in rows)
        return csv_text([self.header, *cells] if header else cells).encode(errors="backslashreplace")

    def _open(self) -> None:
        try:
            self._file = io.FileIO(self._path, "a+")
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}") from None
        self._file.seek(0)

    def _check_in_place(self) -> None:
        if not (self._path.exists() and os.path.samestat(self._path.stat(), os.fstat(self._file.fileno()))):
            raise InputError(f"{self._path} was moved or replaced during the sweep; run again to resume")


def _lock(table: Path) -> BaseFileLock:
    """Take the system's lock, which ends with its holder. Its file stays, since removing it is a race.

    Where the system has no locks, the lock is the existence of a file. That file needs another name, or
    the one that stays after every sweep would be taken for a sweep that is running.
    """
    real = Path(os.path.realpath(table))
    lock: BaseFileLock = FileLock(real.with_name(f".{real.name}.lock"), timeout=0, fallback_to_soft=False)
    busy = "another sweep is writing to it"
    try:
        try:
            lock.acquire()
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
            lock = SoftFileLock(real.with_name(f".{real.name}.busy"), timeout=0)
            busy += f"; if none is running, delete {lock.lock_file}"
            lock.acquire()
    except Timeout:
        raise InputError(f"cannot write {table}: {busy}") from None
    except OSError as error:
        raise InputError(f"cannot write {table}: it takes no lock ({error})") from None
    return lock


def _cell(value: object) -> object:
    return str(value).lower() if isinstance(value, bool) else value


def _without_torn_row(raw: bytes, header: list[str]) -> bytes:
    """The hash comes last, so a last line that lacks it was cut off, perhaps inside a character."""
    if csv_text([header]).encode().startswith(raw):
        return b""
    whole, _, tail = raw.rpartition(b"\n")
    ours = raw.startswith((b"data,", b"command,")) and raw.partition(b"\n")[0].endswith(b",run")
    return whole if ours and whole and not re.search(KEY.encode(), tail) else raw
