"""Samplers in a live R: backbone, this project's R package, and vegan."""

import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pyfastball.r import RUnavailableError
from pyfastball.r._session import call, has_package

from .matrices import ROOT, Cells

_ONE_SAMPLE = {
    "backbone": "backbone::fastball(M, trades)",
    "rfastball": "rfastball::fastball(M, trades)",
    "vegan": "curveball(M, n = 1L, nr = nrow(M), nc = ncol(M), thin = trades)[, , 1]",
}


@cache
def missing(*packages: str) -> str | None:
    """Why R with these packages cannot be used, if it cannot."""
    try:
        absent = [name for name in ("base", *packages) if not has_package(name)]
    except RUnavailableError as error:
        return str(error)
    return f"R lacks {', '.join(absent)}" if absent else None


def no_live_r() -> str | None:
    return missing("Rcpp", "vegan", "Matrix")


def no_backbone() -> str | None:
    return missing("backbone")


class Package(NamedTuple):
    library: Path
    check_log: str
    keep: tempfile.TemporaryDirectory[str]


@cache
def our_package() -> Package:
    """Build and check r_compat/rfastball in a scratch folder, and load it."""
    scratch = tempfile.TemporaryDirectory()
    folder = Path(scratch.name)
    # An empty local repository keeps R CMD check off the network.
    (folder / "src" / "contrib").mkdir(parents=True)
    (folder / "src" / "contrib" / "PACKAGES").touch()
    (folder / "profile.R").write_text(f'options(repos = c(CRAN = "{folder.as_uri()}"))\n')
    environment = {**os.environ, "R_PROFILE_USER": str(folder / "profile.R")}

    def r_cmd(*arguments: str | Path) -> str:
        done = subprocess.run(
            ["R", "CMD", *arguments], cwd=folder, env=environment, capture_output=True, text=True
        )
        if done.returncode != 0:
            raise RuntimeError(done.stdout + done.stderr)
        return done.stdout

    r_cmd("build", ROOT / "r_compat" / "rfastball")
    log = r_cmd("check", "--no-manual", *folder.glob("*.tar.gz"))
    library = folder / "rfastball.Rcheck"
    call('function(path) { loadNamespace("rfastball", lib.loc = path); NULL }', str(library))
    return Package(library, log, scratch)


def samples(package: str, matrix: Cells, trades: int, count: int, seed: int) -> Cells:
    """``count`` samples, each from ``matrix``, along the first axis."""
    if package == "rfastball":
        our_package()
    cells = call(
        f"""function(M, trades, count, seed) {{
          storage.mode(M) <- "integer"
          curveball <- vegan::make.commsim("curveball")$fun
          set.seed(seed, kind = "Mersenne-Twister")
          as.vector(replicate(count, as.logical(t({_ONE_SAMPLE[package]}))))
        }}""",
        matrix,
        trades,
        count,
        seed,
    )
    return np.asarray(cells, bool).reshape(count, *matrix.shape)


def versions(*packages: str) -> str:
    version = "function(name) as.character(packageVersion(name))"
    found = [f"{name} {call(version, name)[0]}" for name in packages if not missing(name)]
    return ", ".join([f"R {call(version, 'base')[0]}", *found])
