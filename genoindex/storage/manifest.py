"""The manifest: the one file that says which segments make up an index."""

from __future__ import annotations

import json
import os
import re
from typing import Any, NamedTuple

from zlib_ng.zlib_ng import crc32

from genoindex import limits
from genoindex.errors import StorageError, os_errors

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
NEXT_MANIFEST = "manifest.json.partial"
LOCK = "genoindex.lock"
SEGMENT_FILE = r"segment-[0-9a-f]{16}\.mdb"
_LARGEST = 1 << 30


class SegmentEntry(NamedTuple):
    file: str
    bytes: int
    catalog_offset: int
    catalog_size: int
    catalog_checksum: int
    frame_checksum: int  # of LMDB's own bytes, around the values
    removed: tuple[int, ...] = ()


class Manifest(NamedTuple):
    sample: int
    segments: tuple[SegmentEntry, ...]


def _checksum(fields: dict[str, Any]) -> int:
    return crc32(json.dumps(fields, sort_keys=True, separators=(",", ":")).encode())


def encode_manifest(manifest: Manifest) -> bytes:
    fields = {
        "format": "genoindex",
        "format_version": FORMAT_VERSION,
        "sample": manifest.sample,
        "segments": [entry._asdict() for entry in manifest.segments],
    }
    return json.dumps({**fields, "checksum": _checksum(fields)}).encode() + b"\n"


def _natural(value: object) -> bool:
    return type(value) is int and 0 <= value < 1 << 62


def _entry(fields: dict[str, Any]) -> SegmentEntry:
    entry = SegmentEntry(**{**fields, "removed": tuple(fields["removed"])})
    numbers = [*entry[1:-1], *entry.removed]
    if not re.fullmatch(SEGMENT_FILE, entry.file) or not all(map(_natural, numbers)):
        raise ValueError("a segment's entry is impossible")
    return entry


def _decode(content: bytes, path: str) -> Manifest:
    try:
        fields = json.loads(content)
        if not isinstance(fields, dict) or fields.get("format") != "genoindex":
            raise StorageError(f"{path} is not a genoindex index: another program wrote {MANIFEST}")
        version = fields["format_version"]
        if _natural(version) and version > FORMAT_VERSION:
            raise StorageError(
                f"{path} has format version {version}, and this genoindex reads up to "
                f"{FORMAT_VERSION}; upgrade genoindex"
            )
        if fields.pop("checksum") != _checksum(fields) or version != FORMAT_VERSION:
            raise ValueError("its checksum does not match")
        if not _natural(fields["sample"]) or not 1 <= fields["sample"] <= limits.SAMPLE:
            raise ValueError("its sampling is impossible")
        return Manifest(fields["sample"], tuple(map(_entry, fields["segments"])))
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise damaged(os.path.join(path, MANIFEST), str(error)) from None


def damaged(path: str, cause: str) -> StorageError:
    return StorageError(f"{path} is damaged: {cause}; restore the index or build it again")


def read_manifest(path: str) -> Manifest:
    file_path = os.path.join(path, MANIFEST)
    with os_errors(f"open the index {path}"):
        if not os.path.isdir(path):
            os.stat(path)
            raise StorageError(f"{path} is a file, not an index; index it with `genoindex build`")
        if not os.path.isfile(file_path):
            os.listdir(path)  # raises if the cause is a lack of permission
            raise StorageError(f"{path} is not a genoindex index: it has no {MANIFEST}")
        with open(file_path, "rb") as file:
            return _decode(file.read(min(os.fstat(file.fileno()).st_size, _LARGEST)), path)


def is_index(path: str) -> bool:
    """Whether genoindex wrote this folder, even if it is damaged now."""
    try:
        with open(os.path.join(path, MANIFEST), "rb") as file:
            marked = re.search(rb'"format":\s*"genoindex"', file.read(1 << 20))
        return bool(marked) or any(re.fullmatch(SEGMENT_FILE, name) for name in os.listdir(path))
    except OSError:
        return False


def leftovers(path: str, manifest: Manifest | None) -> list[str]:
    """Files of ours that the manifest does not name."""
    named = {entry.file for entry in manifest.segments} if manifest else set()
    return [
        os.path.join(path, name)
        for name in os.listdir(path)
        if name not in named and (name == NEXT_MANIFEST or re.fullmatch(SEGMENT_FILE, name))
    ]
