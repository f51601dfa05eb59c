"""Pictures of what rectangles prove about data."""

import importlib
import pkgutil

for _module in pkgutil.iter_modules(__path__):  # each registers its pictures with `picture_of`
    importlib.import_module(f"{__name__}.{_module.name}")

STEP = "Drawing"  # for the status line of the command
