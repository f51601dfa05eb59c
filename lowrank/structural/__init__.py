"""The paper's second route to its bound: from the leverage of rows, with no protocol."""

from lowrank.structural.bicriteria import StructuralRoute, check_bicriteria, structural_route
from lowrank.structural.heavy import check_heavy_rows, heavy_rows
from lowrank.structural.leverage import check_reweighting, reweight
from lowrank.structural.routes import Routes, compare_routes

__all__ = [
    "Routes",
    "StructuralRoute",
    "check_bicriteria",
    "check_heavy_rows",
    "check_reweighting",
    "compare_routes",
    "heavy_rows",
    "reweight",
    "structural_route",
]

STEP = "Running the structural algorithm"  # for the status line of the command
