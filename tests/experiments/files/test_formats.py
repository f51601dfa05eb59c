"""Binary formats, Matrix Market and graphs, held against the libraries that write them."""

import gzip
import io
import pickle
import re
import struct
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
from matplotlib.cbook import get_sample_data
from numpy.testing import assert_array_equal

from experiments.files import read_graph, read_table
from protocols.support.errors import InputError

A = np.array([[1.5, 0, 3], [0, -5, 6]])
MARKET = "%%MatrixMarket matrix coordinate real "


def saved(write, *arguments, **options):
    stream = io.BytesIO()
    write(stream, *arguments, **options)
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def dense(reading):
    values = reading.table.values
    return values if isinstance(values, np.ndarray) else values.toarray()


FILES = {
    "npy": saved(np.save, A),
    "Fortran order, big-endian": saved(np.save, np.asfortranarray(A, dtype=">f4")),
    "npy.gz": gzip.compress(saved(np.save, A), mtime=0),
    "npz": saved(np.savez_compressed, format=1, scale=np.ones(3), names=[["a", "b"]] * 2, A=A),
    **{
        form: saved(scipy.sparse.save_npz, scipy.sparse.coo_array(A).asformat(form))
        for form in ("csr", "csc", "coo", "dia", "bsr")
    },
    "mat": saved(scipy.io.savemat, {"about": "text", "scale": np.ones(3), "A": A}),
    "mat, compressed": saved(scipy.io.savemat, {"A": A}, do_compression=True),
    "mat, version 4": saved(scipy.io.savemat, {"A": A}, format="4"),
    "mat, sparse": saved(scipy.io.savemat, {"A": scipy.sparse.csc_array(A)}),
    "xlsx": workbook(notes=[["Made in", 2024]], data=A.tolist()),
    "xlsx, with a margin": workbook(
        data=[[], [None, "Title"], [], [None, "a", "b", "c"], *([None, *row] for row in A)]
    ),
    "xlsx, numbers as text": workbook(data=[["1,5", "0", 3], [0, " -5", 6.0]]),
}


@pytest.mark.parametrize("form", FILES)
def test_every_format_gives_the_same_matrix(read, form):
    assert_array_equal(dense(read(FILES[form], "any.mat" if "mat" in form else "any")), A)


@pytest.mark.parametrize("field", ["real", "integer", "pattern"])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize("sparse", [True, False])
def test_matrix_market_agrees_with_scipy(read, field, symmetry, sparse):
    matrix = np.random.default_rng(1).integers(-3, 4, (5, 5))
    matrix = {"general": matrix[:4], "symmetric": matrix + matrix.T, "skew-symmetric": matrix - matrix.T}[
        symmetry
    ]
    field = "real" if field == "pattern" and not sparse else field
    raw = saved(
        scipy.io.mmwrite, scipy.sparse.coo_array(matrix) if sparse else matrix, field=field, symmetry=symmetry
    )
    theirs, ours = scipy.io.mmread(io.BytesIO(raw)), read(raw)
    assert scipy.sparse.issparse(ours.table.values) == sparse
    assert_array_equal(dense(ours), theirs.toarray() if sparse else theirs)


def test_matrix_market_as_people_leave_it(read):
    text = "%%matrixmarket MATRIX Coordinate Real General\r\n% é\r\n\r\n"
    text += " 2 2 3\r\n1 1 1.0D+03\r\n\r\n2\t2 1\r\n2 2 2"
    reading = read(text.encode("utf-16"))
    assert_array_equal(dense(reading), [[1000, 0], [0, 3]])
    assert "added" in reading.warnings[0]
    assert_array_equal(dense(read(MARKET + "general\n2 2 0\n")), np.zeros((2, 2)))


def test_options_on_arrays(read):
    assert_array_equal(dense(read(FILES["csr"], drop="2", missing=["6"])), [[1.5, 3], [0, np.nan]])
    assert np.isnan(dense(read(FILES["csr"], missing=["0"]))).sum() == 2
    assert_array_equal(dense(read(saved(np.save, np.full((2, 2), 200, dtype=np.uint8)))) ** 2, 40000)


@pytest.mark.parametrize(
    "raw",
    [
        saved(np.savez, A=A, B=2 * A),
        saved(scipy.io.savemat, {"A": A, "B": 2 * A}),
        workbook(A=A.tolist(), B=(2 * A).tolist()),
    ],
    ids=["npz", "mat", "xlsx"],
)
def test_one_of_several_must_be_named(read, tmp_path, raw):
    with pytest.raises(InputError, match=r"A.*B.*--variable"):
        read(raw, "two")
    with pytest.raises(InputError, match=r"'C'.*A.*B"):
        read(raw, variable="C")
    assert_array_equal(dense(read(raw, variable="B")), 2 * A)
    assert_array_equal(dense(read_table(f"{tmp_path / 'two'}:B")), 2 * A)


def test_a_sheet_with_labels_truths_and_errors(read):
    table = read(workbook(s=[[None, "a", 1990], ["p", True, "#N/A"], [], ["q", False, None]])).table
    assert_array_equal(table.values, [[1, np.nan], [0, np.nan]])
    assert table.labels == (("p", "q"), ("a", "1990"))


def with_results(*results, stale=True):
    """Two formulas with these stored results. XlsxWriter stores 0, and asks for a calculation on loading."""
    stream, stored = io.BytesIO(), iter(results)
    raw = workbook(s=[[5, 2], [3, 4], ["=A1+A2", "=B1-2"]])
    with zipfile.ZipFile(io.BytesIO(raw)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            part = re.sub(rb"<v ?/>|<v></v>", lambda _: b"<v>%d</v>" % next(stored), old.read(name))
            new.writestr(name, part if stale else part.replace(b'fullCalcOnLoad="1"', b""))
    return stream.getvalue()


def test_formulas_that_hold_zero(read):
    reading = read(with_results(8, 0))
    assert (dense(reading)[2].tolist(), reading.warnings) == ([8, 0], ())
    assert "A3" in read(with_results(0, 0, stale=False)).warnings[0]


@pytest.mark.parametrize("compressed", [False, True])
def test_a_mat_file_with_an_object_beside_the_matrix(read, compressed):
    def element(kind, content):
        return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)

    raw = saved(scipy.io.savemat, {"A": A}, do_compression=compressed)
    inner = saved(scipy.io.savemat, {"ids": np.ones((6, 1), dtype=np.uint32)})[128:]
    names = b"".join(element(1, name) for name in (b"title", b"MCOS", b"string"))
    opaque = element(14, element(6, struct.pack("<II", 17, 0)) + names + inner)
    workspace = element(6, struct.pack("<II", 9, 0)) + element(5, struct.pack("<ii", 2, 4)) + element(1, b"")
    whole = raw[:128] + opaque + raw[128:] + element(14, workspace + element(2, bytes(8)))
    assert_array_equal(scipy.io.loadmat(io.BytesIO(whole))["A"], A)
    for options in ({}, {"variable": "A"}):
        assert_array_equal(dense(read(whole, "any.mat", **options)), A)


@pytest.mark.parametrize(("lines", "warned"), [("e 1 2 7", True), ("n 1 5\ne 1 2", True), ("e 1 2 1", False)])
def test_weights_in_a_dimacs_graph_are_not_lost_in_silence(read, lines, warned):
    assert any("weights" in warning for warning in read(f"p edge 2 1\n{lines}\n").warnings) == warned


@pytest.mark.parametrize("size", [2, 3, 4, 9])
@pytest.mark.parametrize("name", [str, "v{}".format, "abcdefyntq".__getitem__])
def test_a_list_of_edges_is_a_graph(tmp_path, size, name):
    graph = nx.relabel_nodes(nx.path_graph(range(1, size + 2)) if size < 3 else nx.cycle_graph(size), name)
    nx.set_edge_attributes(graph, 2.5, "weight")
    frame = nx.to_pandas_edgelist(graph)
    for raw in (
        saved(lambda stream: nx.write_edgelist(graph, stream)),
        saved(lambda stream: nx.write_edgelist(graph, stream, data=False)),
        saved(lambda stream: nx.write_weighted_edgelist(graph, stream)),
        frame.to_csv(index=False).encode(),
        b"# Nodes and edges\n" + frame.iloc[:, :2].to_csv(index=False, sep="\t").encode(),
    ):
        (tmp_path / "edges").write_bytes(raw)
        reading = read_graph(tmp_path / "edges")
        found = {frozenset(reading.names[end - 1] for end in edge) for edge in reading.graph.edges}
        assert found == set(map(frozenset, graph.edges)), raw


def test_the_elevation_map_of_matplotlib():
    heights = read_table("matplotlib:elevation").table.values
    assert_array_equal(heights, get_sample_data("jacksboro_fault_dem.npz")["elevation"][:256, :256])
    with pytest.raises(InputError, match="elevation"):
        read_table("matplotlib:other")


def zipped(stream):
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("table.csv", "1,2")


BAD = [
    (saved(np.save, A * 1j), "complex"),
    (saved(scipy.io.savemat, {"A": A * 1j}), "complex"),
    (saved(scipy.sparse.save_npz, scipy.sparse.csr_array(A * 1j)), "complex"),
    (saved(scipy.io.mmwrite, A * 1j), "complex"),
    (saved(np.save, A.astype(object)), "pickle"),
    (saved(np.savez, A=A.astype(object)), "pickle"),
    (pickle.dumps(A), "pickle"),
    (saved(np.save, A[0]), "axes"),
    (saved(np.save, A)[:-1], "cut short"),
    (saved(np.savez, format="csr", shape=[2, 2], data=[1.0], indices=[7], indptr=[0, 1, 1]), "damaged"),
    (saved(scipy.io.savemat, {"about": "text"}), "no matrix"),
    (b"MATLAB 7.3 MAT-file", "save -v7"),
    (saved(zipped), "unpack"),
    (workbook(s=[]), "empty"),
    (workbook(s=[[1, 2], [3, "=A1+1"]]), "formula in B2"),
    (with_results(0, 0), "formula in A3 was never calculated"),
    (MARKET + "skew-symmetric\n2 2 2\n2 1 3\n2 2 1\n", r"zero diagonal.*\(2, 2\)"),
    (MARKET + "general\n2 2 2\n1 1 1\n", "promises 2 values, but 1"),
    (MARKET + "general\n2 2 1\n1 1 1,5\n", "line 3"),
    (MARKET + "general\n2 2 1\n0 1 1\n", r"\(0, 1\) is outside"),
    (MARKET + "general\n2 2\n", "size line"),
    (MARKET + "symmetric\n2 3 0\n", "square"),
    (MARKET + "symmetric\n2 2 2\n1 2 1\n2 1 1\n", "one triangle"),
    ("p edge 3 3\ne 1 2\n", "promises 3 edges"),
    ("p edge 3 1\ne 1 4\n", "line 2.*outside"),
    ("p edge 3 1\ne 1\n", "line 2"),
    ("e 1 2\ne 2 3\ne 1 3\n", "p edge"),
]


@pytest.mark.parametrize(("raw", "words"), BAD, ids=[words for _, words in BAD])
def test_bad_files_are_refused_by_their_cause(read, raw, words):
    with pytest.raises(InputError, match=words):
        read(raw)


@pytest.mark.parametrize(
    "text",
    [
        "c a path\np edge 4 2\ne 1 2\ne 3 2\n",
        "p col 4 4\r\ne 1 2\r\ne 2 1\r\n\r\ne 2 3\r\ne 3 2",
        "p edge 4 4\ne 1 2\ne 2 3\n",
        "0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0",
        "0 1 0 0\n0 0 7 0\n0 0 0 0\n0 0 0 0",
        ",d,c,b,a\na,0,0,1,0\nb,0,1,0,1\nc,0,0,1,0\nd,0,0,0,0",
        "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 2\n2 1\n3 2\n",
    ],
)
def test_a_graph_keeps_its_isolated_vertex(tmp_path, text):
    (tmp_path / "graph").write_text(text)
    graph = read_graph(tmp_path / "graph").graph
    assert (list(graph), sorted(graph.edges)) == ([1, 2, 3, 4], [(1, 2), (2, 3)])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0 1 0 0\n1 0 1 0", "square.*--long"),
        ("0 1 0\n0 0 1\n1 0 0", "not symmetric"),
        ("0 ?\n1 0", "missing"),
        ("p edge 1048577 0", "limit"),
    ],
)
def test_matrices_that_are_no_graphs(tmp_path, text, words):
    (tmp_path / "graph").write_text(text)
    with pytest.raises(InputError, match=words):
        read_graph(tmp_path / "graph")


def test_the_graphs_of_networkx():
    table = read_table("networkx:les_miserables").table
    assert (table.values**2).sum() == 11932
    assert "Valjean" in table.labels[0]
    assert nx.is_isomorphic(read_graph("networkx:petersen").graph, nx.petersen_graph())
    with pytest.raises(InputError, match="karate_club"):
        read_table("networkx:complete")
