"""The design tables of buoy 46026 by stormcrest and by metocean-stats, side by side.

python -m benchmarks.design_tables --peers PYTHON

PYTHON is that of an environment with benchmarks/peers.txt. Both get the same quality-controlled
sea states, and keep their own defaults.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

import pandas as pd

import stormcrest
from benchmarks.peer_tables import DEPTH, RETURN_PERIODS
from tests import studies
from tests.validation.references.kinds import REAL_DATA

CASE = {"lam": 1, "crest_model": "forristall-3d"}
COLUMNS = ["hs", "hs_3h", "hs_tp_05", "hs_tp", "hs_tp_95", "hmax", "hmax_period", "crest"]


def our_tables(folder: Path) -> dict[str, list[float]]:
    """Run the study, and leave its sea states in the folder for the peer."""
    files = json.dumps(str(REAL_DATA / "buoy/ndbc/stdmet/46026"))
    source = f"[[sources]]\npath = {files}\nlat = 37.75\nlon = -122.84\ndepth = {DEPTH}\n"
    analysis = f"[analysis]\ndesign_basis = true\nreturn_periods = {RETURN_PERIODS}\n"
    studies.run(studies.write_study(folder, source, analysis=analysis))
    catalog = stormcrest.open_catalog(folder / "catalog")
    series = catalog.series(catalog.sites().site[0])
    series[["hs", "tp", "direction"]].reset_coords(drop=True).to_pandas().to_csv(folder / "sea.csv")

    rows = catalog.query(**CASE, extra=[*COLUMNS, "hs_lower", "hs_upper"])
    tables = {name: rows[name].tolist() for name in (*COLUMNS, "hs_lower", "hs_upper")}
    tables["contour_hs"] = catalog.table("contours").hs.max("angle")[0].values.tolist()
    for by, labels in (("month", (1, 7)), ("sector", (180, 270, 300))):
        rows = catalog.query(by=by, extra="hs")
        tables |= {f"hs, {by} {each}": rows.hs[rows[by] == each].tolist() for each in labels}
    shares = catalog.table("scatter").share[0]
    tables["% with Hs from 1, 2, 4, 6 m"] = [
        float(shares.where(shares.hs_class > level).sum()) for level in (1, 2, 4, 6)
    ]
    return tables


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", required=True)
    peers = parser.parse_args().peers
    with tempfile.TemporaryDirectory() as folder:
        ours = our_tables(Path(folder))
        script = Path(__file__).with_name("peer_tables.py").resolve()
        subprocess.run([Path(peers).absolute(), script], cwd=folder, check=True)
        theirs = json.loads(Path(folder, "peer.json").read_text())
    tables = {"stormcrest": ours, "metocean-stats": theirs}
    frames = {name: pd.DataFrame(table, RETURN_PERIODS).T for name, table in tables.items()}
    print(pd.concat(frames, axis=1).to_string(float_format="{:.2f}".format, na_rep="-"))


if __name__ == "__main__":
    main()
