"""The analysis of the paper, on another Senate, the 108th, for docs/backbones.md.

python -m validation.senate
"""

from typing import Any

import pandas as pd

import pyfastball as pf

from . import pages
from .matrices import NO_DATA, data_file, real


def main() -> None:
    bills, senators = real("senate108"), data_file("senate108_senators")
    if bills is None or senators is None:
        raise SystemExit(NO_DATA)
    party = pd.read_csv(senators, index_col="senator")["party"]

    runs: dict[str, dict[str, Any]] = {
        "R's 500 trades": {"trades": 500},
        '`mtc="holm"`': {"mtc": "holm"},
        "default": {},
    }
    rows = []
    for name, options in runs.items():
        result = pf.fdsm(bills, signed=True, rng=1, **options)
        ties = result.edges()
        within = party[ties["source"]].to_numpy() == party[ties["target"]].to_numpy()
        shares = (
            f"{chosen.sum():,} ({within[chosen].mean():.1%})"
            for chosen in ((ties["sign"] == sign).to_numpy() for sign in (1, -1))
        )
        rows.append((name, f"{result.trials:,}", *shares, result.unsettled))
    header = [
        "run",
        "trials",
        "positive ties (within a party)",
        "negative ties (same)",
        "unsettled",
    ]
    pages.publish("backbones.md", "senate", pages.table(header, rows[::-1]))

    figure, (left, right) = pages.figure(2, 11, 4.6)
    colors = {"D": "#2166AC", "R": "#B2182B", "I": "#E6AB02"}
    result.plot(party, ax=left, colors=colors, raw=True).set_title("Bills sponsored together")
    result.plot(party, ax=right, colors=colors).set_title("Signed FDSM backbone")
    pages.save(figure, "senate")


if __name__ == "__main__":
    main()
