from enum import IntEnum

from genoindex._native import Buffer
from genoindex.arrays import Bytes

class Fault(IntEnum):
    NONE = 0
    BAD_LETTER = 1
    NO_HEADER = 2
    LONG_LINE = 3
    QUALITY_LENGTH = 4

class RecordParser:
    codes: Buffer
    starts: Buffer
    lines: Buffer
    names: Buffer
    name_offsets: Buffer
    descriptions: Buffer
    description_offsets: Buffer
    line: int
    records: int
    fault_at: int
    inside_fastq_record: bool
    def __init__(self, table: Bytes, line_limit: int) -> None: ...
    def feed(self, block: bytes) -> Fault: ...
