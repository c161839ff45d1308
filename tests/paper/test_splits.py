"""Test data reach no training, and no fold is scored by a network that saw it."""

import dataclasses

import numpy as np
import pytest
import soundfile

from belief.core.errors import BeliefError
from examples.paper.members import PARTS, TEST, Patterns, deal_groups, member_scores
from examples.paper.phones import phone_patterns, read_corpus, segment_means
from examples.paper.readers import Segment
from examples.paper.speakers import find_speakers, speaker_patterns
from examples.paper.textures import cut_tiles, noisy_windows, read_textures, texture_patterns


def changed_rows(before, after, name):
    return (before.features[name] != after.features[name]).any(axis=1)


def test_tiles_share_no_pixel():
    tiles = cut_tiles(np.arange(300 * 400).reshape(300, 400))
    assert tiles.shape == (6, 128, 128)
    assert len(np.unique(tiles)) == tiles.size
    assert tiles[4, [0, -1], [0, -1]].tolist() == [128 * 400 + 128, 255 * 400 + 255]


@pytest.mark.parametrize("pixel", [(127, 127), (128, 127), (127, 128), (128, 128)])
def test_a_pixel_reaches_one_part_alone(pictures, pixel):
    images = read_textures(pictures)
    before = texture_patterns(images, [20, 10], seed=0)
    images["coarse.PNG"][pixel] = 1000
    changed = changed_rows(before, texture_patterns(images, [20, 10], seed=0), "En")
    assert len(set(before.parts[changed])) == 1
    assert len(set(before.groups[changed])) == 1


def test_textures_of_any_size_give_even_classes_and_parts(pictures):
    patterns = texture_patterns(read_textures(pictures), [0], seed=0)
    for label in ("coarse.PNG", "fine.tif"):
        assert np.bincount(patterns.parts[patterns.labels == label]).tolist() == [9] * PARTS


def test_noise_has_the_stated_ratio_and_windows_overlap_by_half():
    rng = np.random.default_rng(0)
    tile = rng.normal(50, 7, size=(128, 128))
    windows = noisy_windows(tile, [6, -3], rng)
    assert np.array_equal(windows[0, :, 32:], windows[1, :, :32])
    for window, snr in zip(windows[::9], [6, -3], strict=True):
        share = np.corrcoef(window.ravel(), tile[:64, :64].ravel())[0, 1] ** 2
        assert 10 * np.log10(share / (1 - share)) == pytest.approx(snr, abs=0.5)


@pytest.mark.parametrize(
    ("image", "message"), [(np.eye(200), "too small"), (np.eye(256), "blank tile")]
)
def test_unusable_textures_are_named(image, message):
    with pytest.raises(BeliefError, match=f"plate .*{message}"):
        texture_patterns({"plate": image}, [0], seed=0)


def test_timits_own_split_is_kept_without_the_shared_sentences(timit, capsys):
    patterns = phone_patterns(read_corpus(timit), 9, seed=0)
    assert set(patterns.groups[patterns.parts == TEST]) == {"sx90", "sx91", "si900"}
    training = set(patterns.groups[patterns.parts != TEST])
    assert training == {"sx10", "sx11", "sx12", "si500", "si501"}
    assert len(set(patterns.labels)) == 9
    assert "sa1" in capsys.readouterr().err


@pytest.mark.parametrize("seed", range(3))
def test_a_sentence_read_by_two_speakers_stays_in_one_part(timit, seed):
    patterns = phone_patterns(read_corpus(timit / "TRAIN"), 3, seed)
    assert set(patterns.parts) == set(range(PARTS))
    for sentence in ("sa1", "sx10"):
        parts = patterns.parts[patterns.groups == sentence]
        assert parts.tolist() == [parts[0]] * 18


def test_a_segment_averages_its_own_frames_or_takes_the_nearest():
    segments = [Segment(0, 30, "s"), Segment(30, 37, "t"), Segment(37, 40, "ah")]
    features = {"x": np.array([[1.0], [2], [4], [8]])}
    means = segment_means(features, np.array([10, 20, 30, 40]), segments)
    assert means["x"].ravel().tolist() == [1.5, 4, 8]


def test_a_recording_reaches_one_part_alone(digits):
    before = speaker_patterns(find_speakers(digits), 80, seed=0)
    soundfile.write(digits / "7_ann_3.wav", np.zeros(1200), 8000)
    changed = changed_rows(before, speaker_patterns(find_speakers(digits), 80, seed=0), "MFB")
    assert changed.sum() > 1
    assert len(set(before.parts[changed])) == 1
    assert set(before.labels[changed]) == {"ann"}


def test_a_speaker_needs_a_recording_for_each_part(digits):
    speakers = {name: paths[:3] for name, paths in find_speakers(digits).items()}
    with pytest.raises(BeliefError, match="'ann' has 3 recordings and needs 4"):
        speaker_patterns(speakers, 80, seed=0)


@pytest.fixture
def patterns():
    rng = np.random.default_rng(0)
    groups, labels = np.arange(80) // 5, np.arange(80) % 2
    features = {"x": rng.normal(size=(80, 3)) + 2 * labels[:, None]}
    return Patterns(features, labels, groups, deal_groups(groups, PARTS, rng))


@pytest.mark.parametrize("part", [0, TEST])
def test_no_part_is_scored_by_a_network_that_saw_its_labels(patterns, part):
    def scores_of(labels):
        scores = np.empty((80, 1, 2))
        is_test = patterns.parts == TEST
        relabelled = dataclasses.replace(patterns, labels=labels)
        scores[~is_test], scores[is_test] = member_scores(relabelled, seed=0, n_jobs=1)
        return scores[:, 0]

    is_flipped = patterns.parts == part
    before, after = scores_of(patterns.labels), scores_of(patterns.labels ^ is_flipped)
    assert np.mean(before.argmax(axis=1) == patterns.labels) > 0.85
    assert np.array_equal(before[is_flipped], after[is_flipped])
    assert np.array_equal(before, after) == (part == TEST)


def test_a_group_in_two_parts_is_refused(patterns):
    with pytest.raises(BeliefError, match="two parts"):
        dataclasses.replace(patterns, parts=np.arange(80) % PARTS)


def test_a_class_in_one_fold_is_refused(patterns):
    rare = dataclasses.replace(patterns, labels=np.where(patterns.parts == 0, 2, patterns.labels))
    with pytest.raises(BeliefError, match="class 2 occurs in 1 of the 3 training folds"):
        member_scores(rare, seed=0, n_jobs=1)
