# The public names. Each is loaded when it is first used.

from . import bench as bench
from . import claims as claims
from . import files as files
from . import lesson as lesson
from . import plots as plots
from . import sweeps as sweeps
from .claims import check_paper as check_paper
from .files import ReadOptions as ReadOptions
from .files import read_table as read_table
from .lesson import teach as teach
from .plots import write_plot as write_plot
from .sweeps import sweep as sweep
