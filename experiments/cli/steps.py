"""What a thread is doing, read from its stack. The code that does the work needs no marker."""

from __future__ import annotations

import sys
from threading import Thread

STEPS = {
    "experiments.bench": "measuring speed",
    "experiments.claims": "checking a claim",
    "experiments.cli.reports": "writing the report",
    "experiments.files": "reading the input",
    "experiments.files.user_protocol": "running the protocol's file",
    "experiments.files.writing": "writing a file",
    "experiments.lesson": "making the lesson",
    "experiments.plots": "drawing the picture",
    "experiments.sweeps": "running the sweep",
    "lowrank.colouring": "colouring the graph",
    "lowrank.data.inputs": "applying the mask",
    "lowrank.fitting": "fitting",
    "lowrank.instances": "making the data",
    "lowrank.instances.ascent": "climbing the excess",
    "lowrank.lower_bounds": "bounding the optimum from below",
    "lowrank.proof": "verifying",
    "lowrank.proof.coin": "looking for a good coin",
    "lowrank.proof.comparison": "building the comparison matrix",
    "lowrank.proof.verdict": "measuring the links",
    "lowrank.recursion": "running the recursion",
    "lowrank.solvers": "searching for factors",
    "lowrank.solvers.alternating": "alternating least squares",
    "lowrank.solvers.svd": "taking an SVD",
    "lowrank.solvers.svd.tail_bound": "bounding singular values",
    "lowrank.structural": "running the structural algorithm",
    "lowrank.worst_case.ceiling": "proving the ceiling",
    "rectangles.compiler": "compiling the protocol",
    "rectangles.inspecting.inspection": "inspecting the protocol",
    "rectangles.measures": "narrowing the brackets",
    "rectangles.measures.sat": "asking the SAT solver",
    "rectangles.profile": "measuring the protocol's errors",
    "rectangles.synthesis.adaptive": "fitting a protocol to the data",
    "rectangles.synthesis.recognition": "recognizing the mask",
}
"""The words for a module, or for all the modules of a package. The longest match counts."""


def modules_on_stack(thread: Thread) -> list[str]:
    """The module of each call that is under way, outermost first."""
    modules, frame = [], sys._current_frames().get(thread.ident or 0)
    while frame is not None:
        modules.append(str(frame.f_globals.get("__name__")))
        frame = frame.f_back
    return modules[::-1]


def describe(modules: list[str]) -> str:
    """The two innermost steps that have words.

    >>> describe(["lowrank.proof.verify", "lowrank.proof.comparison", "lowrank.solvers.svd.krylov", "numpy"])
    'building the comparison matrix: taking an SVD'
    >>> describe(["importlib._bootstrap", "lowrank.proof.verify"])
    'loading a library'
    """
    if "importlib._bootstrap" in modules:  # The modules after it are being defined, not run.
        return "loading a library"
    steps: dict[str, None] = {}
    for module in modules:
        while module and module not in STEPS:
            module = module.rpartition(".")[0]
        if module:
            steps[STEPS[module]] = None
    return ": ".join([*steps][-2:]) or "working"
