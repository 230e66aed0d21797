"""Writes the simulated survey of docs/co-occurrence.md.

python -m validation.survey
"""

from typing import Any

import numpy as np
import pandas as pd

from .matrices import ROOT

_PLOTS_EACH = 60  # Wet, and dry.
#: The share of plots that each of the independent species is expected in.
_INDEPENDENT = {"clover": 0.5, "daisy": 0.3, "fescue": 0.8, "gorse": 0.2, "harebell": 0.15}
_INDEPENDENT |= {"plantain": 0.6, "sorrel": 0.35, "tormentil": 0.45, "vetch": 0.25, "yarrow": 0.4}


def simulated() -> pd.DataFrame:
    plots = [f"{kind}{n + 1:02d}" for kind in ("wet", "dry") for n in range(_PLOTS_EACH)]
    rng, wet = np.random.default_rng(3), np.arange(len(plots)) < _PLOTS_EACH

    def found(chance: Any) -> Any:
        return rng.random(len(plots)) < chance

    species = {
        "rush": found(np.where(wet, 0.75, 0.1)),
        "sedge": found(np.where(wet, 0.7, 0.1)),
        "thyme": found(np.where(wet, 0.08, 0.7)),
        "heather": found(0.45),
        "bracken": found(0.45),
    }
    species["dodder"] = found(np.where(species["heather"], 0.6, 0.04))
    species["violet"] = found(np.where(species["bracken"], 0.04, 0.6))
    species |= {name: found(chance) for name, chance in _INDEPENDENT.items()}
    return pd.DataFrame(species, plots).T.astype(int).sort_index()


if __name__ == "__main__":
    simulated().to_csv(ROOT / "examples" / "simulated_survey.csv")
