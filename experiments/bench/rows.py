"""The rows of the benchmark, with their targets."""

from functools import partial

from experiments.bench import compiling, filling, processes, ranking, solving, tracks
from experiments.bench.results import Row

_SKLEARN = ("sklearn", "scikit-learn")
_ONE_THREAD = "the same on one BLAS thread"
_RUNS = "the step-by-step run on every cell (timed on a sample)"
_PARAFAC = "TensorLy masked parafac"
_TENSORLY = ("tensorly", "tensorly")

ROWS = (
    Row(
        "heuristic",
        "the heuristic",
        "scikit-learn randomized_svd",
        "|Z - L|",
        solving.heuristic,
        10,
        needs=_SKLEARN,
    ),
    Row(
        "verify",
        "all of verify, diagonal",
        "one dense SVD",
        "|Z - L|",
        solving.verify_dense,
        10,
        error_ratio=None,
    ),
    Row(
        "command-verify",
        "the verify command on a file",
        "one dense SVD",
        "|Z - L|",
        processes.verify_against_svd,
        20,
        error_ratio=None,
    ),
    Row(
        "command-run",
        "protile run gt 9 4",
        "importing NumPy and Typer",
        "",
        processes.run_against_imports,
        1 / 2,
        error_ratio=None,
    ),
    Row(
        "busy-verify",
        "the verify command",
        _ONE_THREAD,
        "cost(L)",
        partial(processes.busy, "verify", 1024, "heuristic_cost"),
        1 / 1.3,
    ),
    Row(
        "busy-fit",
        "the fit command",
        _ONE_THREAD,
        "cost",
        partial(processes.busy, "fit", 200, "cost"),
        1 / 1.3,
    ),
    Row("compile-eq", "compile EQ", _RUNS, "share of wrong answers", compiling.compile_eq, 1000),
    Row("compile-gt", "compile GT", _RUNS, "share of wrong answers", compiling.compile_gt, 1000),
    Row(
        "compile-large",
        "compile EQ",
        "the same index sets from NumPy",
        "share of wrong answers",
        compiling.compile_large,
        1 / 3,
        most_bytes=10**9,
    ),
    Row(
        "fit-diagonal",
        "fit, diagonal",
        _PARAFAC,
        "cost",
        partial(solving.fit_against_parafac, "diagonal"),
        1,
        needs=_TENSORLY,
    ),
    Row(
        "fit-factor",
        "fit, diagonal, on correlations",
        "statsmodels Factor",
        "cost",
        solving.fit_against_factor,
        1,
        needs=("statsmodels", "statsmodels"),
    ),
    Row(
        "fit-triangular",
        "fit, triangular",
        _PARAFAC,
        "cost",
        partial(solving.fit_against_parafac, "triangular"),
        10,
        needs=_TENSORLY,
    ),
    Row("fit-tracks", "fit, tracks", "SciPy least_squares", "cost", tracks.fit_against_least_squares, 10),
    Row(
        "fill",
        "fit --standardize --shrink auto",
        "regularized iterative PCA",
        "RMS error on held-out cells",
        filling.fill_against_pca,
        None,
        error_ratio=1.05,
        needs=_SKLEARN,
    ),
    Row(
        "sparse",
        "sparse verify, diagonal",
        "itself at a quarter of the size",
        "cost(L) / mass",
        solving.verify_sparse,
        1 / 5,
        error_ratio=None,
        most_growth=5,
    ),
    Row(
        "sparse-heuristic",
        "the heuristic",
        "the faster of svds and randomized_svd",
        "|Z - L|",
        solving.heuristic_sparse,
        2,
        needs=_SKLEARN,
    ),
    Row(
        "binary-rank",
        "binary rank",
        "a plain SAT encoding, same solver",
        "wrong or open ranks",
        ranking.binary_rank,
        10,
    ),
)
