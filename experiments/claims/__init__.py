"""The paper's results, each checked on instances that could refute it."""

from experiments.claims.checking import check_paper, list_claims
from experiments.claims.paper_check import PaperCheck

__all__ = ["PaperCheck", "check_paper", "list_claims"]

STEP = "Checking a claim"  # for the status line of the command
