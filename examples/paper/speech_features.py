"""The six feature sets of the two speech experiments, computed on frames of 25 ms."""

from functools import cache

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from belief.core.extras import import_extra

__all__ = [
    "POWER_FLOOR",
    "WAVELET_BANDS",
    "cut_frames",
    "linear_prediction",
    "log_mel_energies",
    "predictor_cepstrum",
    "speech_features",
    "wavelet_energies",
]

FRAME_SECONDS = 0.025
STEP_SECONDS = 0.010
PRE_EMPHASIS = 0.97
ORDER = 12
MEL_BANDS = 16
MEL_BANDS_FOR_CEPSTRUM = 24
MEL_CEPSTRA = 13
# Added to every energy so that digital silence has a logarithm. It is below 16-bit noise.
POWER_FLOOR = 1e-10
# Wavelet packet nodes from low to high: two bands at the bottom, then four octaves in halves.
WAVELET_BANDS = ("aaaaa", "aaaad", "aaadd", "aaada", "aadd", "aada", "add", "ada", "dd", "da")


def cut_frames(signal: NDArray, rate: int) -> tuple[NDArray, NDArray]:
    """Pre-emphasised frames, (frames, length), and the sample at the centre of each.

    A signal shorter than one frame is padded with zeros.
    """
    length, step = round(FRAME_SECONDS * rate), round(STEP_SECONDS * rate)
    emphasised = np.append(signal[:1], signal[1:] - PRE_EMPHASIS * signal[:-1])
    padded = np.pad(emphasised, (0, max(0, length - len(signal))))
    frames = sliding_window_view(padded, length)[::step]
    return frames, np.arange(len(frames)) * step + length // 2


def speech_features(frames: NDArray, rate: int) -> dict[str, NDArray]:
    """Map the name of each feature set to its values, shaped (frames, features)."""
    length = frames.shape[1]
    padding = (1 << (length - 1).bit_length()) - length
    windowed = np.pad(frames * np.hamming(length), ((0, 0), (0, padding)))
    predictor, reflection = linear_prediction(windowed, ORDER)
    mel = log_mel_energies(windowed, rate, MEL_BANDS_FOR_CEPSTRUM)
    return {
        "MFC": scipy.fft.dct(mel, norm="ortho")[:, :MEL_CEPSTRA],
        "MFB": log_mel_energies(windowed, rate, MEL_BANDS),
        "LPC": predictor_cepstrum(predictor),
        "LPR": reflection,
        "WVT": np.log(wavelet_energies(windowed) + POWER_FLOOR),
        "ARP": predictor,
    }


def log_mel_energies(frames: NDArray, rate: int, bands: int) -> NDArray:
    """Log energy in triangular bands, evenly spaced in mel from 0 Hz to half the rate.

    The frames' length must be the power of two at or above 25 ms.
    """
    power = np.abs(scipy.fft.rfft(frames)) ** 2
    return np.log(power @ _mel_bank(rate, bands).T + POWER_FLOOR)


def linear_prediction(frames: NDArray, order: int) -> tuple[NDArray, NDArray]:
    """Solve the Yule-Walker equations of x[t] ≈ Σ a[i] · x[t − i], for i from 1 to ``order``.

    Returns a, and the reflection coefficients: the last coefficient of each order's solution.
    """
    length = frames.shape[1]
    lags = np.arange(order + 1)
    r = np.column_stack([np.vecdot(frames[:, lag:], frames[:, : length - lag]) for lag in lags])
    r[:, 0] += POWER_FLOOR
    toeplitz = r[:, np.abs(lags[:, None] - lags)]
    solutions = [
        np.linalg.solve(toeplitz[:, :p, :p], r[:, 1 : p + 1, None])[..., 0] for p in lags[1:]
    ]
    return solutions[-1], np.column_stack([solution[:, -1] for solution in solutions])


def predictor_cepstrum(predictor: NDArray) -> NDArray:
    """The cepstrum c[1], c[2], ... of the all-pole filter 1 / (1 − Σ a[i] · z^−i)."""
    cepstrum = predictor.copy()
    for n in range(1, predictor.shape[1]):
        weights = np.arange(1, n + 1) / (n + 1)
        cepstrum[:, n] += (cepstrum[:, :n] * predictor[:, n - 1 :: -1]) @ weights
    return cepstrum


def wavelet_energies(frames: NDArray) -> NDArray:
    """The energy in each of ``WAVELET_BANDS`` (Daubechies 4). They sum to the frame's energy."""
    pywt = import_extra("pywt", extra="examples")
    packet = pywt.WaveletPacket(frames, "db4", mode="periodization", maxlevel=5, axis=-1)
    return np.column_stack([(packet[band].data ** 2).sum(axis=1) for band in WAVELET_BANDS])


@cache
def _mel_bank(rate: int, bands: int) -> NDArray:
    kaldi = import_extra("kaldi_native_fbank", extra="examples")
    mel, frame = kaldi.MelBanksOptions(), kaldi.FrameExtractionOptions()
    mel.num_bins, mel.low_freq = bands, 0
    frame.samp_freq, frame.frame_length_ms = rate, 1000 * FRAME_SECONDS
    return np.array(kaldi.MelBanks(mel, frame).get_matrix(), dtype=float)
