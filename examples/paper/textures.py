"""Texture classification (section 5.1). Run ``python -m examples.paper.textures --help``."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from belief.core.errors import BeliefError
from belief.core.extras import import_extra
from examples.paper.experiment import FOLDER, Numbers, choose_class_counts, experiment, run
from examples.paper.members import PARTS, Patterns, deal_groups, stack_features
from examples.paper.readers import find_files, read_grey_image
from examples.paper.texture_features import GREY_LEVELS, texture_features

__all__ = ["cut_tiles", "main", "noisy_windows", "read_textures", "texture_patterns"]

WINDOW = 64
STEP = 32
# Windows overlap, so whole tiles go to training or to test, and no window crosses a tile's edge.
TILE = 128
# The grey levels span this many standard deviations on each side of the mean.
GREY_RANGE = 4
CLASS_COUNTS = (2, 3, 5, 9)
IMAGE_SUFFIXES = (".png", ".tif", ".tiff", ".jpg", ".jpeg", ".bmp", ".gif", ".pgm")


def read_textures(folder: Path | None) -> dict[str, NDArray]:
    """One image for each class in order of name, or scikit-image's three with no folder."""
    if folder is None:
        bundled = import_extra("skimage.data", extra="examples")
        return {name: getattr(bundled, name)() for name in ("brick", "grass", "gravel")}
    return {
        path.relative_to(folder).as_posix(): read_grey_image(path)
        for path in find_files(folder, IMAGE_SUFFIXES)
    }


def cut_tiles(image: NDArray) -> NDArray:
    """The image's whole tiles, shaped (tiles, TILE, TILE). They share no pixel."""
    rows, columns = image.shape[0] // TILE, image.shape[1] // TILE
    grid = image[: rows * TILE, : columns * TILE].reshape(rows, TILE, columns, TILE)
    return grid.swapaxes(1, 2).reshape(-1, TILE, TILE)


def noisy_windows(tile: NDArray, snrs: Sequence[float], rng: np.random.Generator) -> NDArray:
    """The windows of one noisy copy of the tile for each signal-to-noise ratio, in dB.

    Every copy gets the same mean and variance, so that neither gives the class away.
    """
    signal_share = 1 / (1 + 10 ** (-np.reshape(snrs, (-1, 1, 1)) / 10))
    signal = (tile - tile.mean()) / tile.std()
    noise = rng.standard_normal((len(snrs), *tile.shape))
    noisy = np.sqrt(signal_share) * signal + np.sqrt(1 - signal_share) * noise
    levels = np.clip((noisy / GREY_RANGE + 1) * GREY_LEVELS / 2, 0, GREY_LEVELS - 1)
    windows = sliding_window_view(levels.astype(np.uint8), (WINDOW, WINDOW), axis=(1, 2))
    return windows[:, ::STEP, ::STEP].reshape(-1, WINDOW, WINDOW)


def texture_patterns(images: Mapping[str, NDArray], snrs: Sequence[float], seed: int) -> Patterns:
    """Patterns from as many random tiles of each image as the smallest image has."""
    rng = np.random.default_rng(seed)
    tiles = {name: _usable_tiles(name, image) for name, image in images.items()}
    count = min(len(own) for own in tiles.values())
    batches, rows = [], []
    for name, own in tiles.items():
        chosen = rng.choice(len(own), count, replace=False)
        for index, part in zip(chosen, deal_groups(chosen, PARTS, rng), strict=True):
            windows = noisy_windows(own[index], snrs, rng)
            batches.append(texture_features(windows))
            rows += [(name, f"{name}, tile {index}", part)] * len(windows)
    labels, groups, parts = map(np.array, zip(*rows, strict=True))
    return Patterns(stack_features(batches), labels, groups, parts)


def _usable_tiles(name: str, image: NDArray) -> NDArray:
    tiles = cut_tiles(image)
    if len(tiles) < PARTS:
        raise BeliefError(
            f"{name} is {image.shape[1]} × {image.shape[0]} pixels, which is too small for "
            f"{PARTS} tiles of {TILE} × {TILE}"
        )
    if (np.ptp(tiles, axis=(1, 2)) == 0).any():
        raise BeliefError(f"{name} has a blank tile of {TILE} × {TILE} pixels: crop it away")
    return tiles


@experiment("textures", classes="2,3,5,9, as far as there are images")
@click.argument("folder", type=FOLDER, required=False)
@click.option(
    "--snr",
    type=Numbers(click.IntRange(-100, 100)),
    default="9,6,3,0,-3,-6,-9,-12",
    help="Signal-to-noise ratios in dB. Each adds one noisy copy of every image.",
)
def main(folder: Path | None, snr: list[int], classes: list[int] | None, **options: Any) -> None:
    """Classify 64 × 64 windows of noisy textures, and compare the combiners.

    FOLDER holds one image for each class, 256 × 256 pixels or larger. A task of K classes takes
    the first K by name. With no FOLDER, scikit-image's brick, grass and gravel are used.
    """
    images = read_textures(folder)
    counts = choose_class_counts(classes, CLASS_COUNTS, len(images), "images")
    names = list(images)[: max(counts)]

    def make_tasks(seed: int) -> dict[int, Patterns]:
        patterns = texture_patterns({name: images[name] for name in names}, snr, seed)
        return {count: patterns.of_classes(names[:count]) for count in counts}

    run(make_tasks, **options)


if __name__ == "__main__":
    main()
