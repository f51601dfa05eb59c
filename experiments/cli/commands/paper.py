"""`protile paper`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from experiments.cli.options import Json, Seed
from experiments.cli.outputs import Outputs
from experiments.cli.progress import progress_bar


def command(
    claims: Annotated[
        list[str] | None, Argument(metavar="[CLAIM]...", help="Ids such as one-sided or eq. By default, all.")
    ] = None,
    quick: Annotated[bool, Option("--quick", help="Only the smallest instances.")] = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write an HTML report and CSV tables here.")
    ] = None,
    seed: Seed = 0,
    json: Json = False,
) -> None:
    """Check the paper's claims, and see how tight each is.

    Each claim has controls: false statements just beyond it, which its own instances must refute. The exit
    status is 1 if a claim fails, and also if one is vacuous, since it was then not put to the test.

    $ protile paper toeplitz --quick
    $ protile paper neq disj --quick --json
    """
    from experiments.claims import check_paper
    from experiments.claims.report import check_folder
    from experiments.cli.reports.paper import report

    if out:
        check_folder(out)
    with progress_bar("Claims") as progress:
        result = check_paper(claims or (), quick=quick, seed=seed, progress=progress)
        written = result.write(out) if out else []
    Outputs(json).deliver(result, lambda: report(result, written))
    if result.verdict != "holds":
        raise Exit(1)
