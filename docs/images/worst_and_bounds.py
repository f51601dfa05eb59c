"""Draw the pictures of the pages on the worst case, the measures and the best protocol: `make pictures`."""

from pathlib import Path

from protile import best, bounds, worst

FOLDER = Path(__file__).parent

curves = worst("banded:p=3", k=1, rank=range(2, 17), n=32)
curves.figure().savefig(FOLDER / "worst-curves.png", dpi=80, metadata={"Software": None})
game = bounds("karchmer-wigderson").figure(["protocol", "tree"])
game.savefig(FOLDER / "bounds-game.png", dpi=80, metadata={"Software": None})
band = best("banded:p=3", n=32, tiles=range(2, 17))
band.figure().savefig(FOLDER / "best-band.png", dpi=90, metadata={"Software": None})
