# The public names. Each is loaded when it is first used.

from . import colouring as colouring
from . import instances as instances
from . import recursion as recursion
from . import structural as structural
from .checks.certificate import Certificate as Certificate
from .checks.certificate import Link as Link
from .colouring import colour as colour
from .data.factored import Factored as Factored
from .fitting import Fit as Fit
from .fitting import Fits as Fits
from .fitting import fit as fit
from .fitting import fit_ranks as fit_ranks
from .instances.named import make_instance as make_instance
from .instances.planted import Planted as Planted
from .instances.planted import plant as plant
from .proof.averaged import Averaged as Averaged
from .proof.averaged import verify_averaged as verify_averaged
from .proof.verification import Verification as Verification
from .proof.verify import verify as verify
from .worst_case.curve import WorstCases as WorstCases
from .worst_case.results import SafeRank as SafeRank
from .worst_case.results import WorstCase as WorstCase
from .worst_case.worst import worst as worst
