"""Damaged and oversized files give a table or a refusal, and nothing else."""

import gzip
import io
import pkgutil
import re
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments.files import ReadOptions, read_table, sources
from protocols import limits
from protocols.support.errors import InputError


def saved(write, *arguments, **options):
    stream = io.BytesIO()
    write(stream, *arguments, **options)
    return stream.getvalue()


def undated(raw):
    """A workbook without the time of its saving, so that every run damages the same bytes."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(raw)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            part = re.sub(rb"\d{4}-\d\d-\d\dT[\d:]{8}", b"2000-01-01T00:00:00", old.read(name))
            new.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


A = np.array([[1.5, 0, 3], [0, -5, 6], [7, 0, 0]])
BOOK = openpyxl.Workbook()
for row in A.tolist():
    BOOK.active.append(row)
TEXT = b'Title\n# note\nid,a,"b c",d\n1,1.5,y,\n2,NA,n,4\n3,-2e3,y,7\n'
SAMPLES = {
    "table.csv": TEXT,
    "table.tsv": b"a\tb\np\t1,5\t2\nq\t3\t4,25\n".decode().encode("utf-16"),
    "triangle.txt": b"a b c\na 1\nb .8 1\nc .7 .5 1\n",
    "table.csv.gz": gzip.compress(TEXT, mtime=0),
    "graph.col": b"c a path\np edge 4 2\ne 1 2\ne 3 2\n",
    "sparse.mtx": saved(scipy.io.mmwrite, scipy.sparse.coo_array(A + A.T)),
    "dense.mtx": saved(scipy.io.mmwrite, A),
    "array.npy": saved(np.save, A),
    "arrays.npz": saved(np.savez, A=A),
    "sparse.npz": saved(scipy.sparse.save_npz, scipy.sparse.csr_array(A)),
    "dense.mat": saved(scipy.io.savemat, {"A": A}),
    "sparse.mat": saved(scipy.io.savemat, {"A": scipy.sparse.csc_array(A)}),
    "packed.mat": saved(scipy.io.savemat, {"A": A}, do_compression=True),
    "old.mat": saved(scipy.io.savemat, {"A": A}, format="4"),
    "book.xlsx": undated(saved(BOOK.save)),
}
PIECES = [*'10.,;"#\n\t -', "2", "\n", ",", "NA", "y", "a", "inf", "1e999", "1990", "id", "Total", "1,5"]
OPTIONS = st.builds(
    ReadOptions,
    header=st.sampled_from([None, True, False]),
    labels=st.sampled_from([None, True, False]),
    symmetric=st.sampled_from([None, True, False]),
    long=st.sampled_from([None, None, "1,2,3"]),
    drop=st.sampled_from([None, None, "2"]),
    correlate=st.sampled_from([False, False, True]),
)


def read_or_refused(path, raw, options):
    path.write_bytes(raw)
    try:
        table = read_table(path, options).table
    except InputError as error:
        return len(str(error)) < 500
    sides = zip(table.labels, table.values.shape, strict=True)
    return table.values.dtype == np.float64 and all(
        names is None or len(names) == side for names, side in sides
    )


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=40)
@given(data=st.data())
def test_truncated_and_altered_files(tmp_path_factory, name, data):
    raw = bytearray(SAMPLES[name])
    for _ in range(data.draw(st.integers(1, 3))):
        place = data.draw(st.integers(0, len(raw)))
        piece = data.draw(st.binary(max_size=3) | st.sampled_from(PIECES).map(str.encode))
        raw[place : place + data.draw(st.sampled_from([len(piece), len(piece), 0, 9, len(raw)]))] = piece
    assert read_or_refused(tmp_path_factory.getbasetemp() / name, raw, ReadOptions())


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=30), OPTIONS)
def test_any_text_under_any_options(tmp_path_factory, pieces, options):
    assert read_or_refused(tmp_path_factory.getbasetemp() / "any.csv", "".join(pieces).encode(), options)


def test_an_unknown_data_type_does_not_reach_scipy(read):
    doubles = np.array([9, 72], dtype="<u4").tobytes()
    with pytest.raises(InputError, match="unknown type"):
        read(SAMPLES["dense.mat"].replace(doubles, np.array([24656, 72], dtype="<u4").tobytes()))


def npy_header(shape):
    return saved(
        np.lib.format.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": shape}
    )


def mat_claiming(rows, columns):
    sides = np.array([rows, columns], dtype="<i4").tobytes()
    return SAMPLES["dense.mat"].replace(np.array([3, 3], dtype="<i4").tobytes(), sides)


CLAIMS = [
    (npy_header((2**14 + 1, 2**14)), r"2\^28"),
    (npy_header((2**14, 2**14)), "cut short"),
    (npy_header((2**22 + 1, 1)), r"2\^22"),
    (npy_header((1,) * 7), "order"),
    (mat_claiming(2**14 + 1, 2**14), r"2\^28"),
    (saved(np.savez, format="csr", shape=[2**22 + 1, 2], data=[], indices=[], indptr=[0]), r"2\^22"),
    (f"%%MatrixMarket matrix array real general\n{2**14 + 1} {2**14}\n", r"2\^28"),
    (f"%%MatrixMarket matrix coordinate real general\n{2**22 + 1} 2 0\n", r"2\^22"),
    (f"%%MatrixMarket matrix coordinate real general\n9 9 {10**15}\n", "promises"),
    (f"p edge {2**22 + 1} 0\n", r"2\^22"),
]


@pytest.mark.parametrize(("raw", "words"), CLAIMS, ids=range(len(CLAIMS)))
def test_a_claim_of_a_huge_size_takes_no_memory(read, raw, words):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=words):
            read(raw)
        assert tracemalloc.get_traced_memory()[1] < 2**24
    finally:
        tracemalloc.stop()


def test_small_files_of_huge_tables(read, monkeypatch):
    with pytest.raises(InputError, match=r"2\^28"):
        read("".join(f"{i},{i},1\n" for i in range(2**14 + 1)), long="1,2,3")
    with pytest.raises(InputError, match=r"2\^22"):
        read("1 " * (2**22 + 1))
    with pytest.raises(InputError, match="side of 4,194,305"):
        read("# note\na,b\n\n" + "1,0\n" * (2**22 + 1))
    monkeypatch.setattr(sources, "MAX_TEXT_BYTES", 1000)
    with pytest.raises(InputError, match="limit of 1,000"):
        read(gzip.compress(b"1,2\n" * 251))


def test_the_documented_limits_are_the_real_ones():
    page = (Path(__file__).parents[3] / "docs" / "speed.md").read_text("utf-8")
    page = page.partition("## Limits\n")[2].partition("\n## ")[0]
    rows = re.findall(r"\| ([\d.e-]+)(?:\^(\d+))? \| `([\w.]+)` \|", page)
    assert len(rows) == page.count("\n| ") - 1
    for base, power, constant in rows:
        assert pkgutil.resolve_name(constant) == float(base) ** int(power or 1), constant
    listed = {constant.rpartition(".")[2] for _, _, constant in rows}
    assert listed >= {name for name in vars(limits) if name.startswith(("MAX_", "MIN_"))}
