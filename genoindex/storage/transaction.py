"""One writer's turn: lock the folder, write new files, replace the manifest, sweep up."""

from __future__ import annotations

import errno
import fcntl
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from genoindex.errors import StorageError, os_errors
from genoindex.storage.manifest import (
    LOCK,
    MANIFEST,
    NEXT_MANIFEST,
    Manifest,
    encode_manifest,
    is_index,
    leftovers,
    read_manifest,
)


def _sync_folder(path: str) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno != errno.EINVAL:  # some file systems cannot sync a folder
            raise
    finally:
        os.close(descriptor)


def publish(folder: str, manifest: Manifest) -> None:
    """The segments must be synced already."""
    with open(os.path.join(folder, NEXT_MANIFEST), "wb") as file:
        file.write(encode_manifest(manifest))
        file.flush()
        os.fsync(file.fileno())
    _sync_folder(folder)
    os.replace(file.name, os.path.join(folder, MANIFEST))
    _sync_folder(folder)


def _delete(paths: Iterable[str]) -> None:
    for path in paths:
        with suppress(OSError):
            os.unlink(path)


@contextmanager
def _sweeping(folder: str) -> Iterator[int]:
    """Before and after, delete what the manifest does not name. Gives the bytes swept before."""

    def garbage() -> list[str]:
        if not os.path.exists(os.path.join(folder, MANIFEST)):
            return leftovers(folder, None)
        return leftovers(folder, read_manifest(folder))

    # An index whose manifest we cannot read keeps its files until it has been replaced.
    present, unreadable, swept = set(leftovers(folder, None)), False, 0
    try:
        swept = sum(map(os.path.getsize, garbage()))
        _delete(garbage())
    except StorageError:
        unreadable = True
    try:
        yield swept
    finally:
        try:
            _delete(garbage())
        except StorageError:
            if unreadable:
                _delete(set(leftovers(folder, None)) - present)


@contextmanager
def _locked(folder: str, shown: str) -> Iterator[None]:
    """The system drops the lock when its holder dies, so a crash leaves none behind."""
    path = os.path.join(folder, LOCK)
    with open(path, "ab") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # The last holder may have moved or deleted the folder since we opened the file.
            held = os.path.samestat(os.fstat(lock.fileno()), os.stat(path))
        except (BlockingIOError, FileNotFoundError):
            held = False
        if not held:
            raise StorageError(f"{shown} is locked by another writer; try again when it has ended")
        try:
            yield
        finally:
            fcntl.flock(lock, fcntl.LOCK_UN)  # closing is not enough if a child was forked


@contextmanager
def changing(path: str) -> Iterator[int]:
    """For add, remove and compact. Gives the size of the leftovers that it deleted."""
    read_manifest(path)
    with os_errors(f"change {path}"), _locked(path, path), _sweeping(path) as swept:
        yield swept


def _refuse_to_replace(path: str, force: bool) -> None:
    if is_index(path):
        if not force:
            raise StorageError(f"the index {path} already exists; use --force to replace it")
    elif os.path.lexists(path) and (
        not os.path.isdir(path) or len(set(os.listdir(path)) - {LOCK}) > len(leftovers(path, None))
    ):
        raise StorageError(f"{path} exists and is not an index, so it is kept; choose another name")


@contextmanager
def creating(path: str, force: bool) -> Iterator[str]:
    """Gives the folder to write and publish in. A new index gets its name only when whole."""
    with os_errors(f"write the index {path}"):
        _refuse_to_replace(path, force)
        with _in_place(path) if os.path.exists(path) else _staged(path) as folder:
            _refuse_to_replace(path, force)  # again, now that no other writer can finish
            with _sweeping(folder):
                yield folder


@contextmanager
def _in_place(path: str) -> Iterator[str]:
    with _locked(path, path):
        try:
            yield path
        finally:
            if not is_index(path):
                _delete([os.path.join(path, LOCK)])


@contextmanager
def _staged(path: str) -> Iterator[str]:
    """The staging folder's name is fixed, so the next build finds what a killed one left."""
    parent, name = os.path.split(os.path.abspath(path))
    folder = os.path.join(parent, f".{name}.partial")
    manifest, lock = os.path.join(folder, MANIFEST), os.path.join(folder, LOCK)
    with suppress(FileExistsError):
        os.mkdir(folder)
    with _locked(folder, path):
        try:
            _delete([manifest])
            yield folder
            os.rename(folder, os.path.join(parent, name))
        except BaseException:
            with suppress(OSError):
                _delete([manifest, *leftovers(folder, None), lock])
                os.rmdir(folder)
            raise
        _sync_folder(parent)
