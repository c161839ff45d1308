"""Speaker identification (section 5.3). Run ``python -m examples.paper.speakers --help``."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np

from belief.core.errors import BeliefError
from examples.paper.experiment import FOLDER, choose_class_counts, experiment, run
from examples.paper.members import PARTS, Patterns, deal_groups, stack_features
from examples.paper.readers import find_files, read_recordings
from examples.paper.speech_features import cut_frames, speech_features

__all__ = ["find_speakers", "main", "speaker_patterns"]

CLASS_COUNTS = (2, 3, 4, 6)
SPOKEN_DIGIT_NAME = re.compile(r"\d+_(?P<speaker>.+)_\d+")


def find_speakers(folder: Path) -> dict[str, list[Path]]:
    """Each speaker's recordings, in order of the speakers' names."""
    paths = find_files(folder, [".wav", ".flac"])
    # Some copies of TIMIT keep a converted SA1.WAV.wav beside SA1.WAV: it is one recording.
    originals = set(paths)
    paths = [path for path in paths if path.with_suffix("") not in originals]
    in_one_folder = len({path.parent for path in paths}) == 1
    speakers: dict[str, list[Path]] = {}
    for path in paths:
        if not in_one_folder:
            speaker = path.parent.relative_to(folder).as_posix()
        elif match := SPOKEN_DIGIT_NAME.fullmatch(path.stem):
            speaker = match["speaker"]
        else:
            raise BeliefError(
                f"cannot tell who speaks in {path}: give each speaker a folder, "
                "or name the files DIGIT_SPEAKER_TAKE.wav"
            )
        speakers.setdefault(speaker, []).append(path)
    return dict(sorted(speakers.items()))


def speaker_patterns(speakers: Mapping[str, Sequence[Path]], frames: int, seed: int) -> Patterns:
    """Up to ``frames`` random frames of each speaker, split by recording."""
    rng = np.random.default_rng(seed)
    recordings = read_recordings([path for paths in speakers.values() for path in paths])
    batches, rows = [], []
    for speaker, paths in speakers.items():
        if len(paths) < PARTS:
            raise BeliefError(
                f"speaker {speaker!r} has {len(paths)} recordings and needs {PARTS}, "
                "so that training and test share none"
            )
        signals, rates = zip(*(next(recordings) for _ in paths), strict=True)
        cut = [cut_frames(signal, rates[0])[0] for signal in signals]
        places = [(source, row) for source, own in enumerate(cut) for row in range(len(own))]
        chosen = rng.permutation(np.array(places))[:frames]
        batches.append(speech_features(np.array([cut[s][row] for s, row in chosen]), rates[0]))
        sources = chosen[:, 0]
        parts = deal_groups(sources, PARTS, rng)
        rows += [(speaker, str(paths[s]), part) for s, part in zip(sources, parts, strict=True)]
    labels, groups, parts = map(np.array, zip(*rows, strict=True))
    return Patterns(stack_features(batches), labels, groups, parts)


@experiment("speakers", classes="2,3,4,6, as far as there are speakers")
@click.argument("folder", type=FOLDER)
@click.option(
    "--frames",
    type=click.IntRange(min=PARTS),
    default=2000,
    help="Frames drawn from each speaker, for training and test together.",
)
def main(folder: Path, frames: int, classes: list[int] | None, **options: Any) -> None:
    """Identify the speaker of single 25 ms frames, and compare the combiners.

    FOLDER holds .wav (RIFF or NIST SPHERE) or .flac files, at least four for each speaker. They
    lie in a folder for each speaker, at any depth as in TIMIT, or in one folder under the names
    DIGIT_SPEAKER_TAKE.wav. A task of K classes takes the first K speakers by path or name.
    """
    speakers = find_speakers(folder)
    counts = choose_class_counts(classes, CLASS_COUNTS, len(speakers), "speakers")
    names = list(speakers)[: max(counts)]

    def make_tasks(seed: int) -> dict[int, Patterns]:
        patterns = speaker_patterns({name: speakers[name] for name in names}, frames, seed)
        return {count: patterns.of_classes(names[:count]) for count in counts}

    run(make_tasks, **options)


if __name__ == "__main__":
    main()
