"""The checks against R, by tier. pytest and the report both run this list."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from . import constrained, exactness, live_r, looser_models, other_samplers, signatures
from . import distributions as dist
from .vegan_functions import VEGAN

#: For each tier, a function that says why it cannot run here, if it cannot.
TIERS: dict[str, Callable[[], str | None]] = {
    "recordings": lambda: None,
    "base R": live_r.missing,
    "live R": live_r.no_live_r,
    "live backbone": lambda: live_r.no_backbone() or live_r.no_live_r(),
    "live incidentally": lambda: live_r.missing("incidentally"),
}


class Check(NamedTuple):
    tier: str
    name: str
    run: Callable[[], tuple[bool, str]]
    #: Whether pytest marks it as a study. The live samplers are slow on real matrices, and so is
    #: showing that they differ from the lazy sampler.
    slow: bool = False


#: The R packages whose results each live tier compares with ours.
PEERS = {
    "base R": [],
    "live R": ["vegan"],
    "live backbone": ["backbone"],
    "live incidentally": ["incidentally"],
}


def _exact(tier: str, name: str, verdicts: Callable[[], list[bool]]) -> Check:
    def run() -> tuple[bool, str]:
        found = verdicts()
        return bool(found) and all(found), f"{sum(found)} of {len(found)} identical"

    return Check(tier, name, run)


def _family(
    tier: str,
    name: str,
    pvalues: Callable[[], dist.Pvalues],
    biased: bool = False,
    slow: bool = False,
) -> Check:
    def run() -> tuple[bool, str]:
        found = pvalues()
        least = dist.corrected(found)
        passed = least < dist.FAMILY_ALPHA if biased else least >= dist.FAMILY_ALPHA
        verdict = "rejected" if least < dist.FAMILY_ALPHA else "not rejected"
        return passed, f"{verdict}: {len(found)} tests, corrected p = {least:.2g}"

    return Check(tier, name, run, slow)


def _skewed(who: str, sampler: dist.MixedSampler, count: int, biased: bool = False) -> Check:
    name = f"{who} against the exact law: skewed spaces"
    return _family("recordings", name, partial(dist.skewed_spaces, sampler, count), biased)


def _against(tier: str, package: str) -> list[Check]:
    peer = partial(live_r.samples, package)
    five, real = dist.five_matrices_against, dist.real_matrices_against
    return [
        _family(tier, f"native against {package}: five matrices", partial(five, dist.native, peer)),
        _family(
            tier,
            f"native against {package}: real matrices",
            partial(real, dist.native, peer),
            slow=True,
        ),
    ]


_ours = partial(live_r.samples, "rfastball")
_LOOSER = "looser models: backbone, and p-values to 10^-6"
_SIMULATE = "vegan's six null models, and the stream after them"
_OECOSIMU = "oecosimu's statistic, z, mean, p-value and stream"
_ROUNDED = "Strona's curveball, by rounding"
_STRONA = "Strona's curveball, and the stream after it"

CHECKS = [
    _exact("recordings", "fastball and the stream after it", exactness.recorded_fastball),
    _exact("recordings", "FDSM p-values, backbone and stream", exactness.recorded_fdsm),
    _exact("recordings", _LOOSER, looser_models.recorded),
    _exact("recordings", _SIMULATE, partial(other_samplers.SIMULATE.recorded, "simulate")),
    _exact("recordings", _OECOSIMU, partial(other_samplers.OECOSIMU.recorded, "oecosimu")),
    *(_exact("recordings", name, partial(each.recorded, name)) for name, each in VEGAN.items()),
    _exact("recordings", _ROUNDED, partial(other_samplers.STRONA_ROUNDED.recorded, "rounded")),
    _exact("recordings", _STRONA, partial(other_samplers.STRONA.recorded, "strona")),
    *(
        _family("recordings", f"{who} against the exact law: {where}", partial(test, sampler), bad)
        for who, sampler, bad in [
            ("native", dist.native, False),
            ("tilted sampler", dist.tilted, True),
            ("lazy sampler", dist.lazy, True),
        ]
        for where, test in [
            ("five matrices", dist.five_matrices),
            ("larger spaces", dist.larger_spaces),
        ]
    ),
    _skewed("weighted pairs", dist.planned, 100_000),
    _skewed("sweeps in random groups", dist.in_groups, 12_000),
    _skewed("pairs weighted by sums, in NumPy,", dist.by_numpy, 3000),
    _skewed("pairs that peek at the cells", partial(dist.by_numpy, peek=True), 12_000, biased=True),
    *(
        _family("recordings", f"{who} against enumeration: strata and fixed cells", run, biased)
        for who, run, biased in [
            ("plans", partial(constrained.uniformity, constrained.planned), False),
            (
                "a number of steps",
                partial(constrained.uniformity, constrained.by_number, 30),
                False,
            ),
            (
                "trades without loops",
                partial(constrained.uniformity, constrained.without_loops, 30, "ring"),
                True,
            ),
        ]
    ),
    _family("live R", "strata against vegan's permatswap", constrained.against_vegan),
    _exact("base R", "runif and .Random.seed", exactness.live_runif),
    _exact("live R", "rfastball against the recordings", exactness.recorded_in_our_package),
    _exact("live R", "sample against replicate with rfastball", exactness.live_our_package),
    _exact("live R", _SIMULATE, other_samplers.SIMULATE.live),
    _exact("live R", _OECOSIMU, other_samplers.OECOSIMU.live),
    *(_exact("live R", name, each.live) for name, each in VEGAN.items()),
    _exact("live R", "vegan's arguments and defaults", partial(signatures.live, "vegan")),
    *_against("live R", "rfastball"),
    *_against("live R", "vegan"),
    _family(
        "live R",
        "lazy sampler against rfastball: five matrices",
        partial(dist.five_matrices_against, dist.lazy, _ours, 20_000),
        biased=True,
        slow=True,
    ),
    _family(
        "live R",
        "lazy sampler against rfastball: real matrices",
        partial(dist.real_matrices_against, dist.lazy, _ours),
        biased=True,
        slow=True,
    ),
    _exact("live backbone", "fastball and the stream after it", exactness.live_fastball),
    _exact("live backbone", "FDSM p-values, backbone and stream", exactness.live_fdsm),
    _exact("live backbone", _LOOSER, looser_models.live),
    _exact("live backbone", "bicm, to 10^-6", looser_models.live_bicm),
    _exact("live backbone", "rfastball under every RNGkind", exactness.live_packages_identical),
    _exact("live backbone", "arguments and defaults", partial(signatures.live, "backbone")),
    *_against("live backbone", "backbone"),
    _exact("live incidentally", _STRONA, other_samplers.STRONA.live),
    _exact("live incidentally", _ROUNDED, other_samplers.STRONA_ROUNDED.live),
    _exact("live incidentally", "arguments and defaults", partial(signatures.live, "incidentally")),
]
