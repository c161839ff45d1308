"""Speech segments by manner (section 5.2). Run ``python -m examples.paper.phones --help``."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from belief.core.errors import BeliefError
from examples.paper.experiment import FOLDER, experiment, run
from examples.paper.manners import MANNERS
from examples.paper.members import FOLDS, PARTS, TEST, Patterns, deal_groups, stack_features
from examples.paper.readers import Segment, find_files, read_recordings, read_segments
from examples.paper.speech_features import cut_frames, speech_features

__all__ = ["Corpus", "main", "phone_patterns", "read_corpus", "segment_means"]


@dataclass(frozen=True)
class Corpus:
    """Each segment's features, phone and sentence, and its side if the corpus comes split."""

    features: dict[str, NDArray]
    phones: NDArray
    sentences: NDArray
    is_test: NDArray | None


def read_corpus(folder: Path) -> Corpus:
    """Every .phn file under ``folder`` with the .wav beside it. Its name names the sentence."""
    labels, sides = _find_label_files(folder)
    audio = {path.as_posix().lower(): path for path in find_files(folder, [".wav"])}
    recordings = []
    for path in labels:
        if (key := path.with_suffix(".wav").as_posix().lower()) not in audio:
            raise BeliefError(f"{path} has no .wav file of the same name beside it")
        recordings.append(audio[key])

    batches, rows = [], []
    progress = tqdm(labels, desc="features", unit="file", leave=False, disable=None)
    for path, (signal, rate) in zip(progress, read_recordings(recordings), strict=True):
        segments = read_segments(path, samples=len(signal))
        frames, centres = cut_frames(signal, rate)
        batches.append(segment_means(speech_features(frames, rate), centres, segments))
        rows += [(s.phone, path.stem.lower(), sides.get(path) == "test") for s in segments]
    phones, sentences, is_test = map(np.array, zip(*rows, strict=True))
    return Corpus(stack_features(batches), phones, sentences, is_test if sides else None)


def segment_means(
    features: dict[str, NDArray], centres: NDArray, segments: Sequence[Segment]
) -> dict[str, NDArray]:
    """Average the frames centred in each segment. A segment with none takes the nearest frame."""
    weights = np.zeros((len(segments), len(centres)))
    for row, (start, end, _) in zip(weights, segments, strict=True):
        row[(start <= centres) & (centres < end)] = 1
        row[np.abs(centres - (start + end - 1) / 2).argmin()] = 1
    weights /= weights.sum(axis=1, keepdims=True)
    return {name: weights @ values for name, values in features.items()}


def phone_patterns(corpus: Corpus, classes: int, seed: int) -> Patterns:
    """The task of 3, 6 or 9 classes, split by sentence."""
    if missing := _missing_manners(corpus, classes):
        raise BeliefError(
            f"the task of {classes} classes needs phones of the class {', '.join(missing)}, "
            "and the labels have none: choose other --classes"
        )
    rng = np.random.default_rng(seed)
    if corpus.is_test is None:
        parts = deal_groups(corpus.sentences, PARTS, rng)
    else:
        parts = np.full(len(corpus.phones), TEST)
        parts[~corpus.is_test] = deal_groups(corpus.sentences[~corpus.is_test], FOLDS, rng)
    labels = np.array([MANNERS[classes][phone] for phone in corpus.phones])
    return Patterns(corpus.features, labels, corpus.sentences, parts)


def _missing_manners(corpus: Corpus, classes: int) -> list[str]:
    manner = MANNERS[classes]
    return sorted(set(manner.values()) - {manner[phone] for phone in set(corpus.phones)})


def _find_label_files(folder: Path) -> tuple[list[Path], dict[Path, str]]:
    """The .phn files to use, and the side of each when they lie in TRAIN and TEST folders."""
    paths = find_files(folder, [".phn"])
    sides = {
        path: part.lower()
        for path in paths
        for part in path.relative_to(folder).parent.parts
        if part.lower() in ("train", "test")
    }
    if len(set(sides.values())) < 2:
        return paths, {}
    if strays := [path for path in paths if path not in sides]:
        raise BeliefError(f"{strays[0]} is in neither the train nor the test folder: move it")
    train, test = ({p.stem.lower() for p in paths if sides[p] == s} for s in ("train", "test"))
    shared = train & test
    if shared in (train, test):
        raise BeliefError(
            "files of the same name count as the same sentence, and the train or the test folder "
            "has no sentence of its own: name each file after its sentence"
        )
    if shared:
        click.echo(f"Left out, being in both train and test: {', '.join(sorted(shared))}", err=True)
    return [path for path in paths if path.stem.lower() not in shared], sides


@experiment("phones", classes="3,6,9, as far as the labels allow")
@click.argument("folder", type=FOLDER)
def main(folder: Path, classes: list[int] | None, **options: Any) -> None:
    """Classify speech segments by manner of articulation, and compare the combiners.

    FOLDER holds, at any depth, .wav files (RIFF or NIST SPHERE), each with a .phn file of lines
    'start_sample end_sample phone'. Files of the same name are taken to be the same sentence.
    TRAIN and TEST folders, as in TIMIT, are respected; without them a quarter of the sentences
    is held out. The 9 classes need closure labels.
    """
    if classes and not set(classes) <= set(MANNERS):
        raise click.BadParameter("the tasks have 3, 6 or 9 classes", param_hint="--classes")
    corpus = read_corpus(folder)
    counts = classes or [3]
    for count in () if classes else (6, 9):
        if missing := _missing_manners(corpus, count):
            click.echo(f"No task of {count} classes: no {', '.join(missing)} labels", err=True)
        else:
            counts.append(count)
    run(lambda seed: {count: phone_patterns(corpus, count, seed) for count in counts}, **options)


if __name__ == "__main__":
    main()
