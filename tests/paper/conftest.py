"""Tiny generated data sets in the layouts that the experiments read."""

import numpy as np
import pytest
import soundfile
from PIL import Image
from scipy.ndimage import gaussian_filter
from scipy.signal import lfilter

from tests.paper.sphere import write_sphere

PHONES = ["h#", "sh", "iy", "dcl", "d", "y", "r", "l", "n"]
SEGMENT = 800


def resonance(rng, angle, samples):
    signal = lfilter([1], [1, -1.2 * np.cos(angle), 0.36], rng.normal(size=samples))
    return (1000 * signal).astype(np.int16)


@pytest.fixture
def timit(tmp_path):
    """Upper-case names, SPHERE in .WAV, closures, SA1 read by everyone, and SX shared in TRAIN."""
    rng = np.random.default_rng(0)
    speakers = {
        "TRAIN/DR1/FAAA0": ["SA1", "SX10", "SX11", "SI500"],
        "TRAIN/DR2/MBBB0": ["SA1", "SX10", "SX12", "SI501"],
        "TEST/DR1/MCCC0": ["SA1", "SX90", "SX91", "SI900"],
    }
    for speaker, sentences in speakers.items():
        folder = tmp_path / "TIMIT" / speaker
        folder.mkdir(parents=True)
        for sentence in sentences:
            sounds = [resonance(rng, 0.5 + index / 8, SEGMENT) for index in range(len(PHONES))]
            write_sphere(folder / f"{sentence}.WAV", np.concatenate(sounds))
            lines = [f"{i * SEGMENT} {(i + 1) * SEGMENT} {p}\n" for i, p in enumerate(PHONES)]
            (folder / f"{sentence}.PHN").write_text("".join(lines))
            (folder / f"{sentence}.TXT").write_text("0 7200 Not a label file.\n")
    return tmp_path / "TIMIT"


@pytest.fixture
def digits(tmp_path):
    rng = np.random.default_rng(0)
    folder = tmp_path / "digits"
    folder.mkdir()
    for speaker, angle in {"ann": 1.0, "bo_b": 1.15}.items():
        for take in range(8):
            soundfile.write(folder / f"7_{speaker}_{take}.wav", resonance(rng, angle, 1200), 8000)
    return folder


@pytest.fixture
def pictures(tmp_path):
    rng = np.random.default_rng(0)
    folder = tmp_path / "pictures"
    folder.mkdir()
    for name, side, blur in [("coarse.PNG", 256, 1.1), ("fine.tif", 400, 1.0)]:
        pixels = 128 + 80 * gaussian_filter(rng.normal(size=(side, side)), blur)
        Image.fromarray(pixels.astype(np.uint8)).save(folder / name)
    return folder
