"""Writes SciPy's answers for the tests: python3 expected.py > expected.json"""
import json

import numpy as np
from scipy import integrate, interpolate, signal

RATE = 200
i = np.arange(150)
x = 3 + np.sin(0.21 * i) + 0.5 * np.sin(0.013 * i * i) + 0.01 * i  # as wave() in the tests
out = {}

for name, sos in {
    "low-pass 4": signal.butter(4, 6, "low", fs=RATE, output="sos"),
    "low-pass 1": signal.butter(1, 60, "low", fs=RATE, output="sos"),
    "high-pass 5": signal.butter(5, 20, "high", fs=RATE, output="sos"),
    "band-pass 4": signal.butter(4, [8, 13], "bandpass", fs=RATE, output="sos"),
    "band-pass 3": signal.butter(3, [0.5, 90], "bandpass", fs=RATE, output="sos"),
    "band-stop 3": signal.butter(3, [48, 52], "bandstop", fs=RATE, output="sos"),
    "notch": signal.tf2sos(*signal.iirnotch(60, 30, RATE)),
}.items():
    out[name + " zero-phase"] = signal.sosfiltfilt(sos, x)
    out[name + " causal"] = signal.sosfilt(sos, x, zi=signal.sosfilt_zi(sos) * x[0])[0]
    out[name + " gain"] = abs(signal.sosfreqz(sos, [11], fs=RATE)[1])
out["mirrored"] = signal.sosfiltfilt(signal.butter(2, 10, fs=RATE, output="sos"), x, padtype="even", padlen=149)

for window, segment, overlap, size in [("hann", 64, 32, 64), ("hamming", 45, 10, 45), ("blackman", 50, 0, 128), ("boxcar", 150, 0, 150)]:
    for scaling in "density", "spectrum":
        out[f"{window} {scaling}"] = signal.welch(x, RATE, window, segment, overlap, size, scaling=scaling)[1]

out["to 50 Hz"] = signal.resample_poly(x, 1, 4, padtype="edge")
out["to 256 Hz"] = signal.resample_poly(x, 32, 25, padtype="edge")
at = np.linspace(0, 2.5, 21)
for n in 2, 3, 4, 9:
    knots = 2.5 * (i[:n] / (n - 1)) ** 2
    out[f"spline {n}"] = interpolate.CubicSpline(knots, x[:n])(at)
    out[f"linear {n}"] = np.interp(at, knots, x[:n])
out["to points"] = np.interp(np.linspace(0, 149, 101), i, x)

for width in 6, 7:
    windows = [x[max(k - width // 2, 0):k + (width + 1) // 2] for k in i]
    out[f"mean {width}"] = [w.mean() for w in windows]
    out[f"rms {width}"] = [np.sqrt((w * w).mean()) for w in windows]
    out[f"median {width}"] = [np.median(w) for w in windows]
out["derivative"] = np.gradient(x, 1 / RATE)
out["integral"] = integrate.cumulative_trapezoid(x, dx=1 / RATE, initial=0)
out["detrend"] = signal.detrend(x)
out["centre"] = signal.detrend(x, type="constant")
out["correlation"] = signal.correlate(x, x[20:100])[abs(signal.correlation_lags(150, 80)) <= 60]

for name, values, distance, prominence in [("peaks", x, 7, 0.5), ("flat peaks", np.floor(2 * x), 1, 0)]:
    peaks, found = signal.find_peaks(values, distance=distance, prominence=prominence)
    out[name] = np.column_stack([peaks, found["prominences"]]).ravel()

print("{\n" + ",\n".join(f'"{name}": {json.dumps([float(f"{v:.12g}") for v in values])}' for name, values in out.items()) + "\n}")
