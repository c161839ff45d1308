import numpy as np
import pytest
import soundfile
from PIL import Image

from belief.core.errors import BeliefError
from examples.paper.manners import MANNERS
from examples.paper.phones import read_corpus
from examples.paper.readers import find_files, read_grey_image, read_recordings, read_segments
from examples.paper.speakers import find_speakers
from tests.paper.sphere import write_sphere

SAMPLES = np.array([0, 1, -2, 300, 32767, -32768])


@pytest.mark.parametrize("byte_format", ["01", "10"])
def test_sphere_in_either_byte_order(tmp_path, byte_format):
    write_sphere(tmp_path / "SA1.WAV", SAMPLES, byte_format=byte_format)
    [(signal, rate)] = read_recordings([tmp_path / "SA1.WAV"])
    assert rate == 16000
    assert (signal * 32768).tolist() == SAMPLES.tolist()


def test_channels_are_averaged(tmp_path):
    soundfile.write(tmp_path / "a.wav", [[0.5, 0.0], [0.25, -0.25]], 8000)
    assert next(read_recordings([tmp_path / "a.wav"]))[0].tolist() == [0.25, 0]


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda path: path.write_text("no audio"), "cannot be read as audio"),
        (lambda path: write_sphere(path, SAMPLES, coding="pcm,embedded-shorten-v2.00"), "shorten"),
        (lambda path: soundfile.write(path, np.empty(0), 8000), "holds no sample"),
        (lambda path: soundfile.write(path, [np.nan], 8000, "FLOAT"), "NaN"),
        (lambda path: soundfile.write(path, [0.0], 100), "needs 4000 or more"),
        (lambda path: soundfile.write(path, [0.0], 16000), "resample"),
    ],
)
def test_bad_audio_is_named(tmp_path, write, message):
    soundfile.write(tmp_path / "good.wav", [0.0], 8000)
    write(tmp_path / "bad.wav")
    with pytest.raises(BeliefError, match=rf"bad\.wav.*{message}"):
        list(read_recordings([tmp_path / "good.wav", tmp_path / "bad.wav"]))


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_labels_as_other_programs_write_them(tmp_path, encoding):
    (tmp_path / "a.phn").write_bytes("0\t10 h#\r\n\r\n 10  25 AH0 \r\n".encode(encoding))
    assert read_segments(tmp_path / "a.phn", samples=20) == [(0, 10, "h#"), (10, 25, "ah")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no segment"),
        ("0 5 sil\n0.5 0.7 ah", "line 2: expected 'start end phone' in whole samples"),
        ("0 5", "line 1: expected"),
        ("0 5 xx", "unknown phone 'xx'"),
        ("5 5 ah", "not after its start"),
        ("5 9 ah\n0 5 s", "before the one above"),
        ("100 200 ah", "the recording has 100 samples"),
    ],
)
def test_bad_labels_are_named(tmp_path, text, message):
    (tmp_path / "a.phn").write_text(text)
    with pytest.raises(BeliefError, match=rf"a\.phn.*{message}"):
        read_segments(tmp_path / "a.phn", samples=100)


def test_manners_are_the_papers_classes_over_timits_61_phones():
    assert len(set(MANNERS[9]) - {"sil", "sp"}) == 61
    assert {count: " ".join(sorted(set(of.values()))) for count, of in MANNERS.items()} == {
        3: "consonant silence vowel",
        6: "fricative glide nasal silence stop vowel",
        9: "closure fricative lateral nasal rhotic semi-vowel silence stop vowel",
    }


def test_images_keep_their_depth_and_lose_their_colour(tmp_path):
    Image.fromarray(np.array([[300, 60000]], dtype=np.uint16)).save(tmp_path / "deep.png")
    Image.new("RGB", (1, 1), (100, 0, 0)).save(tmp_path / "red.png")
    (tmp_path / "bad.png").write_text("no image")
    assert read_grey_image(tmp_path / "deep.png").tolist() == [[300, 60000]]
    assert read_grey_image(tmp_path / "red.png").item() == pytest.approx(29.9)
    with pytest.raises(BeliefError, match=r"bad\.png cannot be read as an image"):
        read_grey_image(tmp_path / "bad.png")


def test_hidden_files_are_no_data(tmp_path):
    (tmp_path / "._a.wav").touch()
    with pytest.raises(BeliefError, match=r"holds no \.wav file"):
        find_files(tmp_path, [".wav"])


def test_labels_need_their_audio(timit):
    (timit / "TRAIN/DR1/FAAA0/SX10.WAV").unlink()
    with pytest.raises(BeliefError, match=r"SX10\.PHN has no \.wav"):
        read_corpus(timit)


def test_speakers_come_from_folders_or_from_names(timit, digits):
    (timit / "TEST/DR1/MCCC0/SA1.WAV.wav").touch()
    counts = {name: len(paths) for name, paths in find_speakers(timit).items()}
    assert counts == {"TEST/DR1/MCCC0": 4, "TRAIN/DR1/FAAA0": 4, "TRAIN/DR2/MBBB0": 4}
    assert list(find_speakers(digits)) == ["ann", "bo_b"]
    (digits / "noise.wav").touch()
    with pytest.raises(BeliefError, match=r"who speaks in .*noise\.wav"):
        find_speakers(digits)


def test_folders_of_one_name_are_not_merged_into_one_speaker(tmp_path):
    for speaker in ("ann", "bob"):
        (tmp_path / speaker / "wav").mkdir(parents=True)
        (tmp_path / speaker / "wav" / "a.wav").touch()
    assert list(find_speakers(tmp_path)) == ["ann/wav", "bob/wav"]
