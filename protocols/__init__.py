"""Who says what: message trees, public coins, the paper's protocols and the masks that they compute."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
