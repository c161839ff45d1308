"""Fuse two evidence rasters several times larger than the workers' memory. Needs the dask extra.

    python examples/rasters.py [SIDE]

The rasters are made up block by block; real ones would come from Zarr, GeoTIFF or NetCDF files.
"""

import sys

import dask
import dask.array as da
from distributed import Client, LocalCluster

from belief import Frame, MassArray, decide

WORKERS, WORKER_BYTES = 2, 500e6
cover = Frame(["water", "forest", "field"])


def main(side: int) -> None:
    wetness, texture = (
        da.random.default_rng(seed).random((side, side), chunks=500) for seed in (0, 1)
    )
    optical = MassArray(
        cover, {"water": 0.9 * wetness, ("forest", "field"): 0.9 * (1 - wetness), cover: 0.1}
    )
    radar = MassArray(
        cover, {"forest": 0.8 * texture, ("water", "field"): 0.8 * (1 - texture), cover: 0.2}
    )
    size = sum(values.nbytes for m in (optical, radar) for _, values in m.items())
    print(
        f"{size / 1e9:.1f} GB of evidence; the workers have {WORKERS * WORKER_BYTES / 1e9:.1f} GB"
    )

    fused = optical & radar  # nothing is computed yet
    decisions = decide(fused, reject_cost=0.4)
    shares = {act: (decisions == act).mean() for act in [*cover, "reject"]}

    with (
        LocalCluster(
            n_workers=WORKERS,
            threads_per_worker=1,
            memory_limit=WORKER_BYTES,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster),
    ):
        shares, belief = dask.compute(shares, fused.belief("water").mean())
    print(", ".join(f"{act} {share:.1%}" for act, share in shares.items()))
    print(f"mean belief in water: {belief:.3f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)
