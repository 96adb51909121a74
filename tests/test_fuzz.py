"""Any bytes give a result or a GenoindexError, and never anything else."""

import json
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest
from helpers import DATA
from hypothesis import given, settings
from hypothesis import strategies as st
from test_sequence_files import SAME
from test_table_files import BARE, NAMED

import genoindex as gi
from genoindex.formats.bed import read_bed
from genoindex.formats.patterns import read_patterns
from genoindex.formats.sequences import read_sequences
from genoindex.sequence.packer import TextPacker
from genoindex.storage import manifest

pytestmark = pytest.mark.filterwarnings("ignore::genoindex.GenoindexWarning")
MORE = settings(max_examples=4 * settings.default.max_examples)
TOKENS = st.sampled_from([bytes([byte]) for byte in b"\n\r\t ,;\"'>@+#-09AN\0\xff\xef"])


@st.composite
def mutated(draw, samples):
    sample = draw(st.sampled_from(list(samples)))
    content = bytearray(sample if isinstance(sample, bytes) else sample.encode())
    for _ in range(draw(st.integers(1, 5))):
        at = draw(st.integers(0, len(content)))
        size = draw(st.sampled_from([0, 0, 1, 5, 10_000]))
        content[at : at + size] = draw(TOKENS | st.binary(max_size=3))
    return bytes(content)


def read(content, reader):
    with tempfile.NamedTemporaryFile() as file:
        file.write(content)
        file.flush()
        try:
            return reader(file.name)
        except gi.GenoindexError as error:
            assert "\n" not in str(error)
            return None


@MORE
@given(mutated(SAME.values()))
def test_sequence_files(content):
    def pack(path):
        packer = TextPacker()
        for chunk in read_sequences([path]):
            packer.add(chunk)
        return packer.finish()

    if text := read(content, pack):
        assert all(text.names.to_list())
        assert text.codes(0, text.length).all()


@MORE
@given(mutated([*NAMED.values(), *BARE.values()]))
def test_pattern_files(content):
    for batch in read(content, lambda path: list(read_patterns(path))) or []:
        assert batch.codes.lengths.all()
        assert len(batch.names) == len(batch)


@MORE
@given(mutated(["track x\na\t1\t5\tn\n#c\na\t0\t9\n", "chrom,start,end\na,1,5\n"]))
def test_bed_files(content):
    for _, start, end in read(content, lambda path: list(read_bed(path, {"a": 9}))) or []:
        assert 0 <= start <= end <= 9


@MORE
@given(mutated(["A C -\nA 0 1 2\nC 1 0 3\n- 2 3 0\n", ",A,C,-\nA,0,1,2\nC,1,0,3\n-,2,3,0\n"]))
def test_cost_files(content):
    period = read(content, lambda path: gi.period("ACCAC", unit="AC", costs=path))
    assert period is None or period.distance >= 0


SOUND = (DATA / "format-1.gix" / "manifest.json").read_bytes()
JSON = st.recursive(
    st.none() | st.integers(-2, 2**65) | st.floats() | st.text(max_size=4), st.lists, max_leaves=3
)


def open_with(content):
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(DATA / "format-1.gix", folder, dirs_exist_ok=True)
        Path(folder, "manifest.json").write_bytes(content)
        with suppress(gi.GenoindexError), gi.open(folder) as index:
            return index.count("GAATTC"), index.stats()["sequences"], len(index.sequences)
    return None


@given(mutated([SOUND, b"[" * 100_000]))
def test_a_changed_manifest_is_refused_or_means_the_same(content):
    assert open_with(content) in (None, open_with(SOUND))


@given(JSON, st.data())
def test_a_manifest_with_wrong_values_and_a_right_checksum(value, data):
    fields = json.loads(SOUND)
    del fields["checksum"]
    part = data.draw(st.sampled_from([fields, *fields["segments"]]))
    part[data.draw(st.sampled_from(list(part)))] = value
    answers = open_with(json.dumps(fields | {"checksum": manifest._checksum(fields)}).encode())
    assert answers is None or answers[1] == answers[2]
