"""The one reader that serves every command, and the writers."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

STEP = "Reading the input"  # for the status line of the command
