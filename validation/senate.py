"""The paper's analysis in full, on the 108th Senate, for docs/backbones.md.

python -m validation.senate
"""

import time

import pandas as pd

import pyfastball as pf

from . import pages
from .matrices import NO_DATA, data_file, real


def main() -> None:
    bills, senators = real("senate108"), data_file("senate108_senators")
    if bills is None or senators is None:
        raise SystemExit(NO_DATA)
    party = pd.read_csv(senators, index_col="senator")["party"]

    rows = []
    for trades in (None, "auto"):
        started = time.perf_counter()
        result = pf.fdsm(bills, signed=True, trades=trades, rng=1)
        seconds = time.perf_counter() - started
        ties = result.edges()
        within = party[ties["source"]].to_numpy() == party[ties["target"]].to_numpy()
        shares = (
            f"{chosen.sum():,} ({within[chosen].mean():.1%})"
            for chosen in ((ties["sign"] == sign).to_numpy() for sign in (1, -1))
        )
        name = f'`"auto"`: {result.trades:,}' if trades else f"R's default: {result.trades:,}"
        rows.append((name, f"{result.trials:,}", f"{seconds:.0f} s", *shares))
    header = ["trades", "trials", "time", "positive ties (within a party)", "negative ties (same)"]
    pages.publish("backbones.md", "senate", pages.table(header, rows))

    figure, (left, right) = pages.figure(2, 11, 5.2)
    colors = {"D": "#2166AC", "R": "#B2182B", "I": "#E6AB02"}
    result.plot(party, ax=left, colors=colors, raw=True).set_title("Bills sponsored together")
    result.plot(party, ax=right, colors=colors).set_title("Signed FDSM backbone")
    pages.save(figure, "senate")


if __name__ == "__main__":
    main()
