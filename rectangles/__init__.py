"""What a protocol does to a mask: its rectangles, its errors, and how few rectangles would do."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
