"""What rectangles prove about data: the certificate, the fits, and the paper's other algorithms.

The sub-packages `colouring`, `recursion` and `structural` list their own public names.
"""

from lowrank.checks.certificate import Certificate, Link
from lowrank.colouring import colour
from lowrank.data.factored import Factored
from lowrank.fitting import Fit, Fits, fit, fit_ranks
from lowrank.instances.planted import plant
from lowrank.proof.averaged import verify_averaged
from lowrank.proof.verification import Verification
from lowrank.proof.verify import verify

__all__ = [
    "Certificate",
    "Factored",
    "Fit",
    "Fits",
    "Link",
    "Verification",
    "colour",
    "fit",
    "fit_ranks",
    "plant",
    "verify",
    "verify_averaged",
]
