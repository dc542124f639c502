"""Writes expected.json with SciPy and scikit-learn: python3 expected.py $AMBULA_TEST_DATA"""
import json
import sys

import numpy as np
from scipy import ndimage, signal, stats
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, PolynomialFeatures, StandardScaler
from sklearn.svm import SVC

RATE = 5
t = np.arange(4000) / RATE
x = np.sin(0.2 * t) + 0.5 * np.sin(0.7 * t + 1) + 0.3 * np.sin(6.9 * t) + 0.4 * np.sin(t * t) + 0.002 * t


def gaussian(x, rate):
    return ndimage.gaussian_filter1d(x, 4 * rate / np.sqrt(8 * np.log(2)), mode="mirror")


def hrf(x):
    lags = np.arange(32 * RATE + 1) / RATE
    response = stats.gamma.pdf(lags, 6) - stats.gamma.pdf(lags, 16) / 6
    return np.fft.irfft(np.fft.rfft(x) * np.abs(np.fft.rfft(response / response.sum(), len(x))))


def kalman(x):
    wander = 2 - 2 * np.cos(2 * np.pi * 0.1 / RATE)
    gain = (np.sqrt(wander**2 + 4 * wander) - wander) / 2  # where Riccati's equation settles
    return signal.lfilter([gain], [1, gain - 1], x)


def wiener(x):
    hz, _, frames = signal.stft(x, RATE, nperseg=160, boundary="even")
    power = np.abs(frames) ** 2
    kept = np.fft.irfft(frames * np.maximum(0, 1 - power[hz > 0.1].mean() / power), axis=0) * 80
    return (kept[:80, 1:] + kept[80:, :-1]).T.ravel()


def features(x, rate):
    return [x.mean(), np.polyfit(np.arange(len(x)) / rate, x, 1)[0], x.max(), x.var(ddof=1), stats.skew(x), stats.kurtosis(x, fisher=False)]


def paper_accuracies(folder):
    """The paper's method after the Gaussian filter, with each person held out."""
    people = []
    for n in (1, 2, 3):
        data = np.loadtxt(f"{folder}/tapping_subj{n}.csv.gz", delimiter=",", skiprows=1)
        mm = np.loadtxt(f"{folder}/tapping_subj{n}_channels.csv", delimiter=",", skiprows=1, usecols=2)[:51]
        rate = 1 / np.diff(data[:, 0]).mean()
        density = -np.log10(data[:, 2:] / data[:, 2:].mean(axis=0))
        inverse = np.linalg.inv([[276, 2051.96], [974, 693.04]])
        hbo = (inverse[0, 0] * density[:, :51] + inverse[0, 1] * density[:, 51:]) * 1e7 / (6 * mm)
        mean = gaussian(hbo[:, mm > 15].mean(axis=1), rate)
        people.append([features(mean[at + lag : at + lag + 50], rate) for at in np.flatnonzero(data[:, 1])[:12] for lag in (0, -50)])
    model = make_pipeline(MinMaxScaler(), PolynomialFeatures(3, include_bias=False), StandardScaler(), SVC(kernel="linear", C=0.5))
    return [100 * model.fit(sum(people[:n] + people[n + 1 :], []), [0, 1] * 24).score(people[n], [0, 1] * 12) for n in range(3)]


filtered = {
    "butterworth": signal.sosfiltfilt(signal.butter(4, [0.01, 0.1], "bandpass", fs=RATE, output="sos"), x),
    "fir": signal.convolve(x, signal.firwin(13, 0.1, fs=RATE), "same"),
    "gaussian": gaussian(x, RATE),
    "hrf": hrf(x),
    "kalman": kalman(x),
    "wiener": wiener(x),
}
# The paper's Table 1, rest against arithmetic, in the order above.
table = [
    [57.03, 57.77, 58.51, 64.44, 55.55],
    [62.22, 59.25, 54.07, 71.85, 69.62],
    [81.48, 71.85, 88.14, 82.22, 85.18],
    [82.96, 83.7, 90.37, 82.96, 82.22],
    [82.96, 68.148, 73.33, 72.59, 61.48],
    [80, 69.62, 82.22, 74.81, 74.81],
]
p = np.array([stats.ttest_ind(a, b).pvalue for i, a in enumerate(table) for b in table[i + 1 :]])
holm = np.empty(15)
holm[p.argsort()] = np.minimum(1, np.maximum.accumulate(np.sort(p) * np.arange(15, 0, -1)))
reference = {
    "filtered": {name: list(y[1900:2100:20]) for name, y in filtered.items()},
    "features": features(x[:50], RATE),
    "table": table,
    "holm": list(holm),
    "accuracies": paper_accuracies(sys.argv[1] + "/signals/fnirs"),
}
with open("expected.json", "w") as out:
    print(json.dumps(reference), file=out)
