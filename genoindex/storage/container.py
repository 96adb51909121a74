"""A segment's file: an LMDB database whose tables are a few large values each.

LMDB's binding reads a whole value from disk before it hands it over, and LMDB trusts its own
pages, so damage there can crash a process. The writer therefore notes where LMDB placed each
value, in a catalog, and readers map the file and go straight to those places.
"""

from __future__ import annotations

import json
import mmap
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from zlib_ng.zlib_ng import crc32

from genoindex._native import OVERLAP, Table
from genoindex.arrays import Bytes, bytes_of, steps
from genoindex.errors import StorageError, os_errors
from genoindex.storage.manifest import SegmentEntry, damaged

if TYPE_CHECKING:
    from concurrent.futures import Future

PART_SHIFT = 23
WHOLE_SHIFT = 30  # for tables that are used as one array
_LEAD = 48  # a value starts 16 bytes into a page; this puts its content on a cache line
_LARGEST_IN_HUGE_PAGES = 1 << 30
_CHECK_STEP = 1 << 26

Extent = tuple[int, int, int]  # offset, size and checksum of a value's content


class ContainerWriter:
    """Writes one table after another."""

    def __init__(self, path: str, part_shift: int) -> None:
        from concurrent.futures import ThreadPoolExecutor

        import lmdb

        self._path = path
        self._part_shift = part_shift
        self._tables: dict[str, dict[str, Any]] = {}
        self._open: str | None = None
        self._filled = 0
        self._buffer: Bytes = np.empty(0, np.uint8)
        with self._failures():
            self._database = lmdb.open(
                path, subdir=False, lock=False, sync=False, metasync=False, mode=0o777,
                lib_version=0,
            )  # fmt: skip
        self._page_size = self._database.stat()["psize"]
        self._file = open(path, "rb", buffering=0)  # noqa: SIM115
        self._syncer = ThreadPoolExecutor(1)
        self._syncing: Future[None] | None = None

    def close(self) -> None:
        self._syncer.shutdown(wait=False)
        self._database.close()
        self._file.close()

    @contextmanager
    def _failures(self) -> Iterator[None]:
        import lmdb

        try:
            with os_errors(f"write {self._path}"):
                yield
        except lmdb.Error as error:
            raise StorageError(
                f"cannot write {self._path} ({error}); check the free space and the file-size limit"
            ) from error

    def write_whole(self, name: str, content: Bytes) -> None:
        self._begin(name, WHOLE_SHIFT, len(content))
        self.append(name, content)

    def append(self, name: str, content: Bytes) -> None:
        if name != self._open:
            self._begin(name, self._part_shift, 1 << self._part_shift)
        table = self._tables[name]
        table["size"] += len(content)
        full = (1 << table["shift"]) + OVERLAP
        while len(content):
            taken = min(len(content), full - self._filled)
            self._buffer[_LEAD + self._filled :][:taken] = content[:taken]
            self._filled += taken
            content = content[taken:]
            if self._filled == full:
                self._put_part(name, full - OVERLAP)

    def _begin(self, name: str, shift: int, room: int) -> None:
        self._end_table()
        self._tables[name] = {"size": 0, "shift": shift, "parts": []}
        self._open = name
        self._buffer = np.zeros(_LEAD + min(room, 1 << shift) + OVERLAP, np.uint8)

    def _end_table(self) -> None:
        if self._open is not None:
            part_size = 1 << self._tables[self._open]["shift"]
            while self._filled >= part_size:
                self._put_part(self._open, part_size)
            self._put_part(self._open, self._filled)
            self._open = None

    def _put_part(self, name: str, size: int) -> None:
        parts = self._tables[name]["parts"]
        self._buffer[_LEAD + self._filled : _LEAD + size + OVERLAP] = 0
        parts.append(self._put(f"{name}/{len(parts):08}", self._buffer[: _LEAD + size + OVERLAP]))
        self._filled -= size
        self._buffer[_LEAD : _LEAD + self._filled] = self._buffer[_LEAD + size :][: self._filled]

    def _put(self, key: str, value: Bytes) -> Extent:
        from ctypes import string_at

        size, checksum = len(value) - _LEAD, crc32(value[_LEAD:].data)
        if len(value) < self._page_size:  # a smaller value would sit in a page that LMDB moves
            value = np.concatenate([value, np.zeros(self._page_size - len(value), np.uint8)])
        with self._failures():
            # Growing the map also drops the pages touched so far from this process's memory.
            used = (self._database.info()["last_pgno"] + 256) * self._page_size
            self._database.set_mapsize(used + (len(value) | self._page_size - 1) + 1)
            with self._database.begin(write=True) as transaction:
                transaction.put(key.encode(), value.data)
            with self._database.begin(buffers=True) as transaction:
                address = bytes_of(transaction.get(key.encode())).ctypes.data
                within = address % self._page_size
                # Every LMDB page starts with its own number.
                page = int.from_bytes(string_at(address - within, 8), "little")
            if size > 1 << 20 and (self._syncing is None or self._syncing.done()):
                self._await_sync()
                self._syncing = self._syncer.submit(os.fsync, self._file.fileno())
        return page * self._page_size + within + _LEAD, size, checksum

    def _await_sync(self) -> None:
        """The disk works while we sort. A failure is reported only once, so none may be lost."""
        if self._syncing:
            self._syncing.result()

    def finish(self, facts: dict[str, Any], required: Iterable[str]) -> SegmentEntry:
        """Write the catalog, and sync. Tables that nothing was written to are left empty."""
        for name in required:
            if name not in self._tables:
                self._begin(name, self._part_shift, 0)
        self._end_table()
        content = json.dumps({**facts, "tables": self._tables}, separators=(",", ":")).encode()
        catalog = self._put("catalog", bytes_of(bytes(_LEAD) + content))
        extents = [catalog, *(part for table in self._tables.values() for part in table["parts"])]
        with self._failures():
            self._await_sync()
            os.fsync(self._file.fileno())
            size, frame = os.path.getsize(self._path), 0
            for start, end in _frame(extents, size):
                frame = crc32(os.pread(self._file.fileno(), end - start, start), frame)
        return SegmentEntry(os.path.basename(self._path), size, *catalog, frame)


def _frame(extents: list[Extent], size: int) -> Iterator[tuple[int, int]]:
    at = 0
    for offset, length, _ in sorted(extents):
        yield at, offset
        at = offset + length
    yield at, size


class Container:
    """The map lives as long as any table or array that points into it, and no longer."""

    def __init__(self, folder: str, entry: SegmentEntry) -> None:
        self.path = os.path.join(folder, entry.file)
        self._entry = entry
        self._catalog_extent = (entry.catalog_offset, entry.catalog_size, entry.catalog_checksum)
        if not os.path.isfile(self.path):
            raise StorageError(f"{self.path} is missing; restore the index or build it again")
        with os_errors(f"open {self.path}"), open(self.path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size != entry.bytes or not size:
                state = "truncated" if size < entry.bytes else "too long"
                raise damaged(self.path, f"it is {state}, at {size:,} bytes of {entry.bytes:,}")
            self._map = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        self._map.madvise(mmap.MADV_RANDOM)
        self._reads_ahead = False
        self._memory = bytes_of(self._map)
        self._prefetch(self._catalog_extent)
        if not self._is_sound(self._catalog_extent):
            raise damaged(self.path, "the checksum of its catalog does not match")
        self.catalog: dict[str, Any] = json.loads(
            self._map[entry.catalog_offset : entry.catalog_offset + entry.catalog_size]
        )

    def read_ahead(self) -> None:
        """For bulk work. Until then each touch reads one page, which suits a few lookups."""
        if not self._reads_ahead:
            self._map.madvise(mmap.MADV_NORMAL)
            self._reads_ahead = True
            # Random reads are quicker in large pages, but each miss then reads megabytes.
            if len(self._map) <= _LARGEST_IN_HUGE_PAGES:
                with suppress(AttributeError, OSError):
                    self._map.madvise(mmap.MADV_HUGEPAGE)

    def _prefetch(self, extent: Extent) -> None:
        start = extent[0] - extent[0] % mmap.PAGESIZE
        if start < len(self._map) and extent[1] > mmap.PAGESIZE:
            self._map.madvise(mmap.MADV_WILLNEED, start, extent[1] + extent[0] - start)

    def _is_sound(self, extent: Extent) -> bool:
        offset, size, checksum = extent
        return self._checksum(steps(offset, offset + size, _CHECK_STEP)) == checksum

    def _checksum(self, ranges: Iterable[tuple[int, int]]) -> int:
        checksum = 0
        for start, end in ranges:
            checksum = crc32(self._memory[start:end].data, checksum)
        return checksum

    def table(self, name: str) -> Table:
        entry = self.catalog["tables"][name]
        offsets = np.array([part[0] for part in entry["parts"]], np.int64)
        return Table(self._memory, offsets, entry["shift"], entry["size"])

    def array(self, name: str) -> Bytes:
        parts = [
            self._memory[offset : offset + size - OVERLAP]
            for offset, size, _ in self.catalog["tables"][name]["parts"]
        ]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def check_table(self, name: str) -> None:
        for number, part in enumerate(self.catalog["tables"][name]["parts"]):
            self._prefetch(part)
            if not self._is_sound(part):
                raise damaged(self.path, f"the checksum of table {name}, part {number}, is wrong")

    def check_frame(self) -> None:
        parts = (part for table in self.catalog["tables"].values() for part in table["parts"])
        frame = _frame([self._catalog_extent, *map(tuple, parts)], self._entry.bytes)
        if not self._is_sound(self._catalog_extent):
            raise damaged(self.path, "the checksum of its catalog does not match")
        if self._checksum(frame) != self._entry.frame_checksum:
            raise damaged(self.path, "the checksum of the LMDB pages around its tables is wrong")
