"""Reading images, audio and phone labels. Every error names its file."""

import codecs
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from belief.core.errors import BeliefError
from belief.core.extras import import_extra
from examples.paper.manners import MANNERS

__all__ = ["Segment", "find_files", "read_grey_image", "read_recordings", "read_segments"]

LOWEST_RATE = 4000


class Segment(NamedTuple):
    """A phone, from sample ``start`` up to but not including sample ``end``."""

    start: int
    end: int
    phone: str


def find_files(folder: Path, suffixes: Collection[str]) -> list[Path]:
    """The files at any depth with one of these suffixes in either case, hidden ones left out."""
    paths = sorted(
        path
        for path in folder.rglob("*")
        if path.suffix.lower() in suffixes
        and path.is_file()
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
    )
    if not paths:
        raise BeliefError(f"{folder} holds no {' or '.join(suffixes)} file")
    return paths


def read_grey_image(path: Path) -> NDArray:
    """An image as floats shaped (rows, columns). Colour is turned grey."""
    pillow = import_extra("PIL.Image", extra="examples")
    try:
        with pillow.open(path) as image:
            pixels = np.asarray(image.convert("F"), dtype=float)
    except (OSError, ValueError, pillow.DecompressionBombError) as error:
        raise BeliefError(f"{path} cannot be read as an image: {error}") from error
    if not np.isfinite(pixels).all():
        raise BeliefError(f"{path} has pixels that are NaN or infinite")
    return pixels


def read_recordings(paths: Sequence[Path]) -> Iterator[tuple[NDArray, int]]:
    """The signal and sampling rate of each RIFF, NIST SPHERE or FLAC file, channels averaged.

    The rates must agree, since the features of different rates describe different bands.
    """
    first_rate = None
    for path in paths:
        signal, rate = _read_audio(path)
        first_rate = first_rate or rate
        if rate != first_rate:
            raise BeliefError(
                f"{path} is sampled at {rate} Hz and {paths[0]} at {first_rate} Hz: "
                "resample the recordings to one rate"
            )
        yield signal, rate


def read_segments(path: Path, *, samples: int | None = None) -> list[Segment]:
    """The lines ``start end phone`` of a .phn file, for a recording of ``samples`` samples.

    Case and stress digits (AH0) are ignored. The last segment may run past the recording's end.
    """
    raw = path.read_bytes()
    is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = raw.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    segments: list[Segment] = []
    for number, line in enumerate(text.splitlines(), start=1):
        if not line.strip():
            continue
        try:
            segments.append(_parse_segment(line, segments[-1].start if segments else 0, samples))
        except BeliefError as error:
            raise BeliefError(f"{path}, line {number}: {error}") from None
    if not segments:
        raise BeliefError(f"{path} holds no segment")
    return segments


def _parse_segment(line: str, earliest: int, samples: int | None) -> Segment:
    fields = line.split()
    if len(fields) != 3 or not (fields[0].isdecimal() and fields[1].isdecimal()):
        raise BeliefError(f"expected 'start end phone' in whole samples, not {line[:60]!r}")
    start, end, phone = int(fields[0]), int(fields[1]), fields[2].lower().rstrip("012")
    if phone not in MANNERS[9]:
        raise BeliefError(f"unknown phone {fields[2]!r}; add it to examples/paper/manners.py")
    if end <= start:
        raise BeliefError(f"the segment ends at {end}, which is not after its start at {start}")
    if start < earliest:
        raise BeliefError(f"the segment starts at {start}, before the one above it")
    if samples is not None and start >= samples:
        raise BeliefError(
            f"the segment starts at {start} and the recording has {samples} samples: "
            "times must count samples at the recording's own rate"
        )
    return Segment(start, end, phone)


def _read_audio(path: Path) -> tuple[NDArray, int]:
    soundfile = import_extra("soundfile", extra="examples")
    try:
        channels, rate = soundfile.read(path, always_2d=True)
    except soundfile.SoundFileError as error:
        raise BeliefError(
            f"{path} cannot be read as audio ({error}). "
            "SPHERE files compressed with shorten must be unpacked first"
        ) from error
    if not len(channels):
        raise BeliefError(f"{path} holds no sample")
    if not np.isfinite(channels).all():
        raise BeliefError(f"{path} has samples that are NaN or infinite")
    if rate < LOWEST_RATE:
        raise BeliefError(f"{path} is sampled at {rate} Hz; speech needs {LOWEST_RATE} or more")
    return channels.mean(axis=1), rate
