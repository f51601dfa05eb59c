"""What a person runs: the command, files, the paper's claims, sweeps, the lesson and benchmarks."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
