"""The figures of the report, each as inline SVG."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.claims.outcome import Outcome
from experiments.claims.tables import Rows
from protocols.canvas.figures import house_style, inline_svg
from protocols.canvas.palette import INK, MUTED, SERIES, SHADE, VERDICTS

_WIDTH = 4.8
"""In inches. The labels can then be read on a phone, and a wider page enlarges the figure."""


def tightness(outcomes: Sequence[Outcome]) -> str:
    def draw(axes: Axes) -> None:
        for row, outcome in enumerate(outcomes):
            for verdict, marker in (("holds", "o"), ("fails", "X")):
                found = (case.tightness for case in outcome.cases if case.verdict == verdict)
                ratios = [min(ratio, 1.2) for ratio in found if ratio is not None]
                axes.plot(ratios, [row] * len(ratios), marker, color=VERDICTS[verdict], alpha=0.6, ms=5)
        axes.axvline(1, color=INK, linewidth=1)
        axes.set_yticks(range(len(outcomes)), [outcome.claim.id for outcome in outcomes])
        axes.set(ylim=(len(outcomes) - 0.5, -0.5), xlabel="left side of the conclusion over its right side")
        axes.set_xlim(-0.02, max(1.05, axes.get_xlim()[1]))

    return _svg(draw, 0.6 + 0.17 * len(outcomes), "How near each case comes to its bound")


def ranks(rows: Rows) -> str:
    def draw(axes: Axes) -> None:
        series = (
            ("safe_rank", "safe rank on the instances tried", "v", SERIES[2]),
            ("rank", "our rank", "o", SERIES[0]),
            ("compiled_rank", "the paper's protocol, compiled", "x", SERIES[1]),
        )
        for column, label, marker, colour in series:
            axes.plot([row[column] for row in rows], range(len(rows)), marker, color=colour, label=label)
        axes.axvline(rows[0]["n"], color=MUTED, linestyle="--", linewidth=1, label="n: vacuous from here")
        axes.set_yticks(range(len(rows)), [row["mask"] for row in rows])
        axes.set(xscale="log", xlabel="rank", ylim=(len(rows) - 0.5, -0.5))

    return _svg(draw, 3.2, "The ranks of Table 1")


def error_against_rank(rows: Rows) -> str:
    def draw(axes: Axes) -> None:
        x = [row["rank"] for row in rows]
        measured = f"measured cost: slope {rows[0]['slope']:.3f}"
        axes.plot(x, [row["bound_over_mass"] for row in rows], "--", color=SERIES[1], label="bound, 1/k'")
        axes.plot(x, [row["closed_form"] for row in rows], color=MUTED, linewidth=1, label="closed form")
        axes.plot(x, [row["cost_over_mass"] for row in rows], "o", color=SERIES[0], label=measured)
        axes.set(xscale="log", yscale="log", xlabel="rank k'", ylabel="share of the mass")
        axes.set_xticks(x, map(str, x))
        axes.set_xticks([], minor=True)

    return _svg(draw, 3.1, "Error against rank on the block of ones")


def identity(rows: Rows) -> str:
    def draw(axes: Axes) -> None:
        x = [row["n"] for row in rows]
        bound = [row["bound_without_third_term"] for row in rows]
        axes.plot(x, [row["heuristic_cost"] for row in rows], "o-", color=SERIES[0], label="heuristic's cost")
        axes.plot(x, bound, "s--", color=SERIES[1], label="bound without the third term")
        axes.set(xlabel="n", ylabel="cost", xticks=x, ylim=(0, None))

    return _svg(draw, 2.6, "The identity under the triangular mask")


def _svg(draw: Callable[[Axes], None], height: float, description: str) -> str:
    with house_style():
        figure = Figure(figsize=(_WIDTH, height), layout="constrained")
        axes = figure.subplots()
        draw(axes)
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() == "log":  # the usual labels are mathematics, which the house style turns off
                axis.set_major_formatter("{x:g}")
                axis.set_minor_formatter("")
        axes.grid(color=SHADE)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        if axes.get_legend_handles_labels()[1]:
            figure.legend(loc="outside lower center", frameon=False)
    return inline_svg(figure, description)
