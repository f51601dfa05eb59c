# The public names. Each is loaded when it is first used.

from .compiler import compile_protocol as compile_protocol
from .distribution import Distribution as Distribution
from .inspecting.conversing import converse as converse
from .inspecting.dialogue import Dialogue as Dialogue
from .inspecting.inspection import inspect as inspect
from .inspecting.result import Inspection as Inspection
from .measures import Bounds as Bounds
from .measures import Bracket as Bracket
from .measures import bounds as bounds
from .optimal.call import best as best
from .optimal.results import Best as Best
from .optimal.results import BestCurve as BestCurve
from .partition import Partition as Partition
from .profile import ErrorProfile as ErrorProfile
from .profile import error_profile as error_profile
from .rectangle import Rectangle as Rectangle
from .synthesis.recognition import recognize as recognize
