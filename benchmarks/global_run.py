"""What an estimate of a global ERA5 run rests on: the cost of its sites, and of its blocks.

python -m benchmarks.global_run          # 50 sites, and a tenth of the blocks
python -m benchmarks.global_run --full   # 200 sites, and all the blocks

The blocks are real in number and in size, and go through the pipeline's own `Cluster.map`, but
their work is empty.
"""

import argparse
import operator
from functools import partial

from benchmarks import region
from benchmarks.hindcast import YEAR_HOURS
from benchmarks.meter import Clocks, in_new_process, peak_megabytes
from stormcrest.catalog import archive
from stormcrest.core.settings import Analysis, SiteOptions
from stormcrest.core.site import Site
from stormcrest.flows.cluster import Cluster
from stormcrest.tasks.plan.blocks import Block

CELLS, YEARS = 170_000, 85
BLOCK_SITES = archive.BLOCK_VALUES // (YEARS * YEAR_HOURS)


def empty_blocks(cells: int) -> tuple[int, Clocks, float]:
    """The number of blocks, the cost of one stage over them, and the client's peak memory."""
    sites = [Site(f"cell-{number}", 0.0, 0.0, 3000.0, "sources[0]") for number in range(cells)]
    paths = [f"{folder}/{'0' * 60}" for folder in ("archives", "work/storms", "work/fit")]
    blocks = [
        Block(0, start, tuple(sites[start : start + BLOCK_SITES]), SiteOptions(), *paths)
        for start in range(0, cells, BLOCK_SITES)
    ]
    task = partial(operator.is_, Analysis())  # it takes the arguments, and does nothing
    with Cluster(2) as cluster:
        cluster.map(task, blocks[:8])  # the workers' imports
        start = Clocks.now()
        cluster.map(task, blocks)
        return len(blocks), Clocks.now().since(start), peak_megabytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true")
    sites, cells = (200, CELLS) if parser.parse_args().full else (50, CELLS // 10)
    with region.archive(sites, YEARS, step=1, whole=True) as folder:
        per_site = region.run(folder, intervals=True).work.cpu / sites
    blocks, cost, megabytes = in_new_process(empty_blocks, cells)
    print(
        f"{blocks:,} empty blocks of {BLOCK_SITES} sites: {cost.elapsed:.1f} s; "
        f"CPU {cost.client:.1f} s in the client and scheduler, {cost.workers:.1f} s in the "
        f"workers; peak {megabytes:.0f} MB in the client"
    )
    # The storm and fit stages have a task for each block. The evaluate stage has fewer.
    share = 3 * cost.client / (cells * per_site)
    print(f"scheduler / a run's CPU: at most {share:.2%}, so it can feed {1 / share:.0f} workers")


if __name__ == "__main__":
    main()
