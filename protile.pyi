from experiments import *  # noqa: F403
from lowrank import *  # noqa: F403
from protocols import *  # noqa: F403
from rectangles import *  # noqa: F403

__version__: str
