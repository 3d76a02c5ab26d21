"""Run a study on Dask workers that SLURM starts. UNTRIED: it has not been run on a real cluster.

    pip install dask-jobqueue
    python deployments/slurm.py /project/studies/north-sea.toml

The environment, the sources and the catalog must have the same paths on every node.
"""

import subprocess
import sys

from dask_jobqueue import SLURMCluster

if __name__ == "__main__":
    with SLURMCluster(
        queue="normal",
        cores=16,
        processes=16,  # a process for each core: threads would share one interpreter
        memory="32GB",
        walltime="02:00:00",
        # See docs/guides/clusters.md.
        job_script_prologue=[
            "export MALLOC_TRIM_THRESHOLD_=268435456 MALLOC_MMAP_THRESHOLD_=33554432"
        ],
        scheduler_options={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        cluster.scale(jobs=4)
        run = ["run", *sys.argv[1:], "--scheduler", cluster.scheduler_address]
        sys.exit(subprocess.call([sys.executable, "-m", "stormcrest.cli", *run]))
