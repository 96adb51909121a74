"""Pattern files, BED and cost matrices."""

import gzip
import warnings

import pytest

import genoindex as gi
from genoindex.formats import source
from genoindex.formats.bed import read_bed
from genoindex.formats.costs import read_costs
from genoindex.formats.patterns import read_patterns

F, R = "GTGYCAGCM", "GGACTACNV"
NAMED = {
    "FASTA": f">fwd about\n{F[:4]}\n{F[4:]}\n\n>rev\n{R.lower()}",
    "typed FASTA": f"; note\n>fwd\n5'-GTG YCA GCM-3'\n>rev\n5\u2032 {R} 3\u2032\n",
    "FASTQ": f"@fwd\n{F}\n+\n5'IIIII3'\n@rev\n{R}\n+\n@IIIIIIII\n",
    "tabs": f"fwd\t{F}\nrev\t{R}\n",
    "commas": f"fwd, {F}\r\nrev, {R}\r\n",
    "semicolons": f"fwd;{F};52,5\n;;\nrev;{R};50,1\n",
    "spaces": f"fwd {F}\nrev   {R}\n",
    "quotes": f'"fwd","{F}","a, ""b""\nc"\n"rev","{R}",""\n',
    "header": f"Name,Sequence (5'-3'),Tm\nfwd,{F},52\nrev,{R},50\n",
    "header that spells DNA": f"id\tDNA\nfwd\t{F}\nrev\t{R}\n",
    "header tag": f"name,tag\nfwd,{F}\nrev,{R}\n",
    "title": f"Order of March 3,,\n,,\nPrimer,Oligo,Note\nfwd,{F},\nrev,{R},old\n",
    "title alone": f"Order of March 3\nfwd,{F}\nrev,{R}\n",
    "Excel's hint": f"sep=;\nname;seq\nfwd;{F}\nrev;{R}\n",
    "other column order": f"Well,Sequence,Name\nA1,{F},fwd\nA2,{R},rev\n",
    "typed": f"fwd\t5'-GTG YCA GCM-3'\nrev\t5\u2019-{R}-3\u2019\n",
    "comments": f"# primers\nfwd\t{F}\n#old\tACGT\nrev\t{R}\n",
    "UTF-16": f"name\tsequence\r\nfwd\t{F}\r\nrev\t{R}\r\n".encode("utf-16"),
    "byte-order mark": f"\ufefffwd,{F}\rrev,{R}\r",
    "gzip": gzip.compress(f"fwd\t{F}\nrev\t{R}\n".encode()),
}
BARE = {
    "lines": f"{F}\n\n{R}",
    "header": f"sequence\n{F}\n{R}\n",
    "header that spells DNA": f"gRNA\n{F}\n{R}\n",
    "title": f"Our 16S set, March\n{F}\n{R}\n",
    "quoted": f'"{F}"\n"{R}"\n',
    "triplets": "GTG YCA GCM\n5'-GGA CTA CNV-3'\n",
    "trailing commas": f"{F},\n{R},\n",
}
REFUSED = {
    "mistyped first line": (f"GTGYCAGCXGCC\n{R}\n", "line 1.*letter 9"),
    "mistyped first row": (f"fwd,GTGYCAGOM\nrev,{R}\n", "line 1.*'O'"),
    "mistyped after a header": (f"name,seq\nfwd,GTG1CAGCM\nrev,{R}\n", "line 2.*'1'"),
    "badly mistyped": (f"primer1,QQZZ\nprimer2,{R}\n", "line 1"),
    "mistyped and named like a header": (f"forward,GAXTTC\nreverse,{R}\n", "line 1"),
    "mistyped last": (f"{F}\n\n{R}Z\n", "line 3"),
    "missing": (f"p1,\np2,{R}\n", "line 1.*empty"),
    "missing later": (f"p1,{F}\np2,\n", "line 2.*empty"),
    "a word that spells DNA": (f"March\n{F}\n", "line 1.*heading or a pattern"),
    "open quote": (f'fwd,{F},"note\nrev,{R},\n', "line 1.*quote"),
    "empty record": (f">a\n{F}\n>b\n>c\n{R}\n", "line 3.*empty"),
    "X in FASTA": (">a\nACXT\n", "line 2.*'X'"),
    "only a header": ("name,sequence\n", "no pattern"),
    "empty": ("", "no pattern"),
    "workbook": (b"PK\3\4....", "Excel"),
    "endless line": (gzip.compress(b"A" * 2**24) * 4096, "line 1.*limit"),
    "endless record": (
        gzip.compress(b">a\n") + gzip.compress(b"ACG\n" * 2**22) * 4096,
        "line 1.*limit",
    ),
}


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "in.txt").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return str(tmp_path / "in.txt")

    return write


def patterns_in(path):
    with warnings.catch_warnings(action="ignore", category=gi.GenoindexWarning):
        batches = list(read_patterns(path))
    return [
        pair for b in batches for pair in zip(b.names.to_list(), b.letters.to_list(), strict=True)
    ]


@pytest.mark.parametrize("form", NAMED)
def test_named_patterns(file, form):
    assert patterns_in(file(NAMED[form])) == [("fwd", F), ("rev", R)]


@pytest.mark.parametrize("form", BARE)
def test_bare_patterns(file, form):
    assert [letters for _, letters in patterns_in(file(BARE[form]))] == [F, R]


@pytest.mark.parametrize("form", REFUSED)
def test_refused_patterns(file, form):
    with pytest.raises(gi.GenoindexError, match=f"in.txt.*{REFUSED[form][1]}"):
        patterns_in(file(REFUSED[form][0]))


def test_names_that_look_like_something_else(file):
    pairs = [("CAT", "GAATTC"), ("#2", "TAG"), ("sequence 3", "WSWSWS"), ("é, x", "AC")]
    assert patterns_in(file("".join(f"{n}\t{p}\n" for n, p in pairs).encode("latin-1"))) == pairs


def test_a_stray_byte_spoils_only_itself(file):
    assert patterns_in(file("zwölf".encode() + b"\xe9\tACGT\n")) == [("zwölfé", "ACGT")]
    with pytest.warns(gi.GenoindexWarning, match="save it as UTF-8"):
        list(read_patterns(file("праймер\tACGT\n".encode("cp1251"))))


def test_what_is_passed_over_is_announced(file):
    with pytest.warns(gi.GenoindexWarning, match="line 1.*title"):
        list(read_patterns(file(NAMED["title alone"])))
    with pytest.warns(gi.GenoindexWarning, match="column 3 also holds sequences"):
        list(read_patterns(file(f"name,forward,reverse\nV4,{F},{R}\n")))


@pytest.mark.parametrize("line", [">p{}\n{}\n", "p{}\t{}\n", "{1}\n"])
def test_patterns_across_blocks(file, monkeypatch, line):
    monkeypatch.setattr(source, "BLOCK_BYTES", 1000)
    patterns = ["ACGT" * (1 + number % 400) for number in range(2000)]
    text = "".join(line.format(*pair) for pair in enumerate(patterns))
    assert [letters for _, letters in patterns_in(file(text))] == patterns
    number = text.count("\n") + line.count("\n")
    with pytest.raises(gi.GenoindexError, match=f"line {number}"):
        patterns_in(file(text + line.format(0, "ACZ")))


@pytest.mark.parametrize(
    "content",
    [
        "a\t1\t5\ntrack\t0\t2\n",
        '\ufefftrack name="x y"\r\nbrowser hide\r\n# c\r\na\t1\t5\tn\t0\t-\r\n\r\ntrack\t0\t2',
        "chrom,start,end\na,1,5,x\ntrack,0,2,y\n",
        "a 1 5 a,b\ntrack  0  2\n".encode("utf-16"),
    ],
)
def test_bed(file, content):
    assert list(read_bed(file(content), {"a": 9, "track": 9})) == [("a", 1, 5), ("track", 0, 2)]


@pytest.mark.parametrize("row", ["a\t1", "a\t1\tx", "a\t-1\t3", "a\t5\t2", "b\t1\t2", "a\t10\t12"])
def test_bad_bed(file, row):
    with pytest.raises(gi.GenoindexError, match="line 2"):
        list(read_bed(file(f"a\t1\t2\n{row}\n"), {"a": 9}))


@pytest.mark.parametrize(
    "content",
    [
        "   A  C  -\nA  0  1.5  2\nC  1  0  3\n-  2  3  0\n",
        "\ufeff# costs\r\n,A,C,gap\r\nA,0,1.5,2,note\r\nC,1,0,3\r\ngap,2,3,\r\n",
        "My costs\nunit;a;c;-\na;0;1,5;2\nc;1;0;3\n-;2;3;0\n",
        "\tA\tC\t-\nA\t0\t1.5\t2\nC\t1\t0\t3\n-\t2\t3\t0".encode("utf-16"),
    ],
)
def test_costs(file, content):
    assert list(read_costs(file(content)).values()) == [0, 1.5, 2, 1, 0, 3, 2, 3, 0]
    assert gi.period("ACAA", unit="AC", costs=file(content)).distance == 1


@pytest.mark.parametrize(
    "row", ["C 1", "C x 0", "C -1 0", "C nan 0", "C 1 1", "A 0 1", "Z 1 0", "C 1 0 4"]
)
def test_bad_costs(file, row):
    with pytest.raises(gi.GenoindexError, match="line 3"):
        read_costs(file(f"A C\nA 0 1\n{row}\n"))
