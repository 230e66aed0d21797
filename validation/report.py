"""Runs the harness and the studies, and writes their results into README.md and the manual.

python -m validation.report [section ...]
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np

import pyfastball as pf

from . import (
    auto_study,
    burn_in_study,
    circles,
    error_rates,
    far_tail_study,
    harness,
    live_r,
    lost_ties,
    nested_study,
    pages,
    parts_study,
    pooled_study,
    strata_study,
    tail_bound,
)
from . import distributions as dist
from .matrices import real, real_matrices

_PAGE = "../validation/README.md"
_IN_THE_MANUAL = {"error-rates": "validation.md", "far-tail": "backbone-method.md"}


def run_harness() -> bool:
    rows, all_passed = [], True
    for check in harness.CHECKS:
        if (reason := harness.TIERS[check.tier]()) is not None:
            rows.append((check.tier, check.name, f"skipped: {reason}"))
            continue
        passed, result = check.run()
        all_passed &= passed
        rows.append((check.tier, check.name, result if passed else f"**FAILED**, {result}"))
    tools = "no R" if live_r.missing() else live_r.versions("backbone", "vegan", "incidentally")
    setting = f"Run with {tools}. Real matrices: {', '.join(real_matrices())}."
    text = f"{setting}\n\n{pages.table(['tier', 'check', 'result'], rows)}"
    pages.publish(_PAGE, "harness", text)
    return all_passed


def draw_five_matrices(count: int = 50_000) -> None:
    five = dist.space(*dist.FIVE)
    samplers: dict[str, dist.Sampler] = {"native": dist.native, "tilted (biased)": dist.tilted}
    if not live_r.no_backbone():
        samplers["backbone"] = lambda *arguments: live_r.samples("backbone", *arguments)
    figure, axes = pages.figure(3, 10, 3.2)
    for ax, trades in zip(axes, (1, 2, 15), strict=True):
        law = five.law(trades)
        error = np.sqrt(law * (1 - law) / count)
        for shift, (name, sampler) in enumerate(samplers.items()):
            share = five.counts(sampler(five.states[0], trades, count, trades)) / count
            places = np.arange(1, 6) + (shift - 1) / 6
            ax.errorbar(places, share - law, 2 * error, fmt="o", label=name)
        ax.axhline(0, color="grey", linewidth=0.8)
        ax.set(
            title=f"after {trades} trade{'s' * (trades > 1)}", xlabel="matrix", xticks=range(1, 6)
        )
    axes[0].set_ylabel("share minus exact law (2 s.e.)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")
    pages.save(figure, "five-matrices")


def run_auto_study() -> bool:
    outcomes = {name: auto_study.study(table) for name, table in auto_study.cases().items()}
    header = ["matrix", "`mixing`", "bias", "at an eighth", "at R's default"]

    def shown(bias: auto_study.Bias) -> str:
        return f"{bias.whole:.2f} ({bias.lines})"

    rows = [
        (
            name,
            f"{found.uniform_trades:,}",
            shown(found.uniform),
            shown(found.an_eighth),
            shown(found.r_default),
        )
        for name, found in outcomes.items()
    ]
    pages.publish(_PAGE, "auto", pages.table(header, rows))
    return all(found.on_target for found in outcomes.values())


def run_claim(masked: int = 3000) -> bool:
    laws, wrong, steep = tail_bound.claim(3000)
    found = {"no fixed cells": (laws, wrong, steep)}
    for strata in tail_bound.STRATA:
        name = f"fixed cells in the same columns, {strata}"
        found[name] = tail_bound.masked_claim(tail_bound.masked_laws(masked, strata))
    held = all(wrong == 0 < steep for _, wrong, steep in found.values())
    unlike = tail_bound.masked_claim(tail_bound.masked_laws(masked, alike=False))
    around_a_gap = tail_bound.masked_claim(tail_bound.laws_around_a_gap(masked))
    found["not claimed: in different columns, at random"] = unlike
    found["not claimed: in different columns, built around a gap"] = around_a_gap
    header = ["pairs of rows", "laws", "that break the curve", "that break a steeper one"]
    rows = [(name, *(f"{each:,}" for each in counts)) for name, counts in found.items()]
    pages.publish(_PAGE, "claim", pages.table(header, rows))
    return held and around_a_gap[1] > 0


def run_table(section: str, study: Callable[[], pages.Study]) -> bool:
    header, rows, held = study()
    pages.publish(_IN_THE_MANUAL.get(section, _PAGE), section, pages.table(header, rows))
    return held


def draw_mixing() -> None:
    if (kato := real("kato1990")) is not None:
        figure, ax = pages.figure(1, 6.4, 3.8)
        pf.mixing(kato).plot(ax).set_title("Kato's 93 plants by 679 flower visitors")
        pages.save(figure, "mixing")


TABLES: dict[str, Callable[[], pages.Study]] = {
    "nested": nested_study.table,
    "real-burn-in": burn_in_study.real_table,
    "hard-burn-in": burn_in_study.hard_table,
    "searched-burn-in": partial(burn_in_study.hard_table, 10, searched=True),
    "circles": circles.table,
    "parts": parts_study.table,
    "far-tail": far_tail_study.table,
    "bounds": tail_bound.table,
    "pooled": pooled_study.table,
    "strata": strata_study.table,
    "pairwise": pooled_study.pairwise_table,
    "lost-ties": lost_ties.table,
    "error-rates": error_rates.table,
    "by-chance": error_rates.chance_table,
}
SECTIONS: dict[str, Callable[[], bool | None]] = {
    "harness": run_harness,
    "auto": run_auto_study,
    "claim": run_claim,
    **{section: partial(run_table, section, study) for section, study in TABLES.items()},
    "five-matrices": draw_five_matrices,
    "mixing": draw_mixing,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        raise SystemExit(f"no section {', '.join(unknown)}; there are {', '.join(SECTIONS)}")
    failed = [section for section in sys.argv[1:] or SECTIONS if SECTIONS[section]() is False]
    raise SystemExit(f"off target: {', '.join(failed)}" if failed else 0)
