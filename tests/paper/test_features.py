from itertools import product

import numpy as np
import pytest
from scipy.linalg import solve_toeplitz
from scipy.signal import correlate2d, lfilter
from scipy.stats import entropy
from skimage.feature import graycomatrix, graycoprops

from examples.paper import speech_features as speech
from examples.paper import texture_features as texture

LEVELS = texture.GREY_LEVELS
NOISE = np.random.default_rng(0).integers(LEVELS, size=(2, 64, 64), dtype=np.uint8)
# Smoothing along one diagonal makes the four directions differ.
WINDOWS = NOISE // 2 + np.roll(NOISE, (1, 1), axis=(1, 2)) // 3 + np.roll(NOISE, 1, axis=1) // 7
FRAMES = lfilter([1], [1, -1.1, 0.5], np.random.default_rng(0).normal(size=(3, 512)))


@pytest.mark.parametrize("step", texture.DIRECTIONS.values())
def test_histogram_statistics_follow_from_the_cooccurrence_matrix(step):
    matrix = graycomatrix(WINDOWS[1], [1], [np.arctan2(*step)], LEVELS, normed=True)
    symmetric = (matrix + matrix.swapaxes(0, 1)) / 2
    mean, variance, correlation, contrast, homogeneity = (
        graycoprops(symmetric, name).item()
        for name in ("mean", "variance", "correlation", "contrast", "homogeneity")
    )
    p = matrix[:, :, 0, 0]
    i, j = np.indices(p.shape)
    offsets = range(1 - LEVELS, LEVELS)
    joint = np.outer([np.trace(p, k) for k in offsets], [np.trace(p[::-1], k) for k in offsets])
    expected = [
        *(mean, variance, (joint**2).sum(), correlation * variance, entropy(joint.ravel())),
        *(contrast, homogeneity, *(((i + j - 2 * mean) ** n * p).sum() for n in (3, 4))),
    ]
    assert texture.sum_difference_statistics(WINDOWS, step)[1] == pytest.approx(expected)


def test_mask_energies_equal_two_dimensional_filtering():
    vectors = [1, 2, 1], [-1, 0, 1], [-1, 2, -1]
    expected = [
        correlate2d(WINDOWS[1], np.outer(a, b), "valid").std() for a, b in product(vectors, vectors)
    ]
    assert texture.mask_energies(WINDOWS)[1] == pytest.approx(expected)


def test_fractal_dimension_of_a_plane_and_of_a_filled_cube():
    checkerboard = np.indices((64, 64)).sum(axis=0) % 2 * (LEVELS - 1)
    ramp = np.indices((64, 64))[0]
    windows = np.array([np.full((64, 64), 9), ramp, checkerboard], dtype=np.uint8)
    assert texture.fractal_dimension(windows) == pytest.approx([2, 2, 3])


def test_fractal_dimension_equals_counting_box_by_box():
    sizes = [2, 4, 8, 16, 32]
    counts = [
        sum(
            np.ptp(WINDOWS[0, row : row + size, column : column + size] // size).item() + 1
            for row, column in product(range(0, 64, size), repeat=2)
        )
        for size in sizes
    ]
    slope = np.polyfit(np.log(64 / np.array(sizes)), np.log(counts), 1)[0]
    assert texture.fractal_dimension(WINDOWS)[0] == pytest.approx(slope)


def test_five_texture_sets_end_in_the_fractal_dimension():
    sets = texture.texture_features(WINDOWS)
    assert list(sets) == ["SDH1", "SDH2", "SDH3", "SDH4", "En"]
    for values in sets.values():
        assert values.shape == (2, 10)
        assert values[:, 9] == pytest.approx(texture.fractal_dimension(WINDOWS))


@pytest.mark.parametrize("rate", [8000, 10240, 16000, 22050, 44100])
def test_speech_sets_have_the_papers_sizes_and_survive_digital_silence(rate):
    signal = np.concatenate([np.zeros(rate // 20), np.ones(rate // 20)])
    sets = speech.speech_features(speech.cut_frames(signal, rate)[0], rate)
    sizes = {name: values.shape[1] for name, values in sets.items()}
    assert sizes == {"MFC": 13, "MFB": 16, "LPC": 12, "LPR": 12, "WVT": 10, "ARP": 12}
    assert all(np.isfinite(values).all() for values in sets.values())


def test_frames_are_pre_emphasised_and_placed():
    signal = FRAMES.ravel()
    frames, centres = speech.cut_frames(signal, 16000)
    assert centres[:3].tolist() == [200, 360, 520]
    assert frames[2] == pytest.approx(lfilter([1, -0.97], 1, signal)[320:720])
    assert speech.cut_frames(signal[:5], 16000)[0].shape == (1, 400)


def test_mel_features_follow_their_definition():
    def log_energies(bands):
        mel = 2595 * np.log10(1 + np.fft.rfftfreq(512, 1 / 16000) / 700)
        edges = np.linspace(0, mel[-1], bands + 2)
        power = np.abs(np.fft.rfft(FRAMES[0, :400] * np.hamming(400), 512)) ** 2
        return np.log([power @ np.interp(mel, edges[b : b + 3], [0, 1, 0]) for b in range(bands)])

    cosines = np.cos(np.pi * np.outer(np.arange(13), np.arange(24) + 0.5) / 24) * np.sqrt(2 / 24)
    cosines[0] /= np.sqrt(2)
    sets = speech.speech_features(FRAMES[:, :400], 16000)
    assert sets["MFB"][0] == pytest.approx(log_energies(16), abs=1e-4)
    assert sets["MFC"][0] == pytest.approx(cosines @ log_energies(24), abs=1e-4)


def test_linear_prediction_recovers_a_known_process():
    response = lfilter([1], [1, -1.1, 0.5], np.eye(1, 512))
    predictor, reflection = speech.linear_prediction(response, 4)
    assert predictor[0] == pytest.approx([1.1, -0.5, 0, 0], abs=1e-8)
    assert reflection[0] == pytest.approx([1.1 / 1.5, -0.5, 0, 0], abs=1e-8)


def test_reflection_coefficients_step_up_to_levinsons_solution():
    predictor, reflection = speech.linear_prediction(FRAMES, 12)
    r = np.correlate(FRAMES[1], FRAMES[1], "full")[511:]
    stepped = np.empty(0)
    for k in reflection[1]:
        stepped = np.append(stepped - k * stepped[::-1], k)
    assert predictor[1] == pytest.approx(solve_toeplitz(r[:12], r[1:13]))
    assert predictor[1] == pytest.approx(stepped)


def test_predictor_cepstrum_is_the_transform_of_the_log_spectrum():
    predictor, _ = speech.linear_prediction(FRAMES, 12)
    log_spectrum = -2 * np.log(np.abs(np.fft.rfft([1, *-predictor[0]], 4096)))
    expected = np.fft.irfft(log_spectrum)[1:13]
    assert speech.predictor_cepstrum(predictor)[0] == pytest.approx(expected)


def test_wavelet_bands_share_out_the_energy_in_order_of_frequency():
    assert speech.wavelet_energies(FRAMES).sum(axis=1) == pytest.approx((FRAMES**2).sum(axis=1))
    edges = np.array([0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32]) / 32
    tones = np.sin(np.pi * np.outer((edges[:-1] + edges[1:]) / 2, np.arange(512)))
    assert speech.wavelet_energies(tones).argmax(axis=1).tolist() == list(range(10))
