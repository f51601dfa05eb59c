"""What rectangles prove about data: the certificate, the fits, and the paper's other algorithms.

The sub-packages `colouring`, `recursion` and `structural` list their own public names.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
