"""The peers' side of each job, which main.go runs in the folder of the job's input.

A job imports and loads, and returns the peer's name, the ways to call it, and
what turns a call's result into the numbers to compare. Only the calls are
timed, and the fastest counts.
"""

import glob
import json
import sys
import time
import warnings

import numpy as np
import threadpoolctl


def load(name):
    with open(name, "rb") as file:
        kind, shape = json.loads(file.readline())
        return np.fromfile(file, kind).reshape(shape)


def as_it_is(result):
    return result


def filtering():
    import scipy.signal

    x = load("channels")
    sections = scipy.signal.butter(4, [20, 450], "bandpass", fs=2000, output="sos")
    return f"SciPy {scipy.__version__}", [lambda: scipy.signal.sosfiltfilt(sections, x)], as_it_is


def welch():
    import scipy.signal

    x = load("channels")

    def whole():
        return scipy.signal.welch(x, 256, nperseg=1024)[1]

    def by_channel():
        return [scipy.signal.welch(row, 256, nperseg=1024)[1] for row in x]

    return f"SciPy {scipy.__version__}", [whole, by_channel], as_it_is


def nmf():
    import sklearn.decomposition

    x = load("envelopes")

    def best_of_starts(data):
        starts = [sklearn.decomposition.NMF(5, init="random", tol=0, max_iter=200, random_state=seed) for seed in range(10)]
        fits = [(start.fit_transform(data), start) for start in starts]
        return min(fits, key=lambda fit: fit[1].reconstruction_err_)

    def product(fit):
        whole = fit[0] @ fit[1].components_
        return whole if whole.shape == x.shape else whole.T

    turned = np.ascontiguousarray(x.T)
    return f"scikit-learn {sklearn.__version__}", [lambda: best_of_starts(x), lambda: best_of_starts(turned)], product


def ica():
    import sklearn.decomposition

    x = load("channels").T

    def fit(solver):
        return sklearn.decomposition.FastICA(24, whiten="unit-variance", whiten_solver=solver, tol=1e-4, random_state=0).fit(x)

    return f"scikit-learn {sklearn.__version__}", [lambda: fit("eigh"), lambda: fit("svd")], lambda found: found.mixing_.T


def svm():
    import sklearn.pipeline
    import sklearn.preprocessing
    import sklearn.svm

    examples, labels, unseen = load("examples"), load("labels"), load("unseen")

    def train_and_predict():
        machine = sklearn.svm.SVC(C=10, gamma="auto", class_weight="balanced", break_ties=True)
        return sklearn.pipeline.make_pipeline(sklearn.preprocessing.StandardScaler(), machine).fit(examples, labels).predict(unseen)

    return f"scikit-learn {sklearn.__version__}", [train_and_predict], as_it_is


def chanvese():
    import skimage.segmentation

    picture, start = load("picture"), 2 * load("start").astype(np.float32) - 1

    def segment():
        return skimage.segmentation.chan_vese(picture, mu=0.2, dt=5 / np.pi, tol=0, max_num_iter=100, init_level_set=start)

    return f"scikit-image {skimage.__version__}", [segment], as_it_is


chanvese_band = chanvese


def cubes():
    import skimage.measure

    shares = load("shares")

    def area_and_volume(mesh):
        corners = mesh[0].astype(float)[mesh[1]]
        return [skimage.measure.mesh_surface_area(mesh[0].astype(float), mesh[1]), abs(np.linalg.det(corners).sum()) / 6]

    ways = [lambda method=method: skimage.measure.marching_cubes(shares, 0.5, method=method) for method in ("lewiner", "lorensen")]
    return f"scikit-image {skimage.__version__}", ways, area_and_volume


def lacunarity(overlap=1):
    mask, largest = load("mask"), 19
    height, width = mask.shape

    def measure():
        # The table goes on past the edges, so that all boxes are strided views of it.
        table = np.zeros((height + largest + 1, width + largest + 1), np.int32)
        table[1 : height + 1, 1 : width + 1] = mask
        np.cumsum(table, axis=1, out=table)
        np.cumsum(table, axis=0, out=table)
        found = []
        for size in range(3, largest + 1, 2):
            step = size // overlap
            strips = table[size : height + size : step] - table[:height:step]
            counts = (strips[:, size : width + size : step] - strips[:, :width:step]).ravel()
            occupied = counts[counts > 0].astype(float)
            moment = (occupied @ occupied) / occupied.sum() ** 2
            found += [occupied.size * moment - 1, counts.size * moment - 1]
        return found

    return f"NumPy {np.__version__}", [measure], as_it_is


def lacunarity_gliding():
    return lacunarity(overlap=2)


def edf():
    import mne

    def read(preload):
        return mne.io.read_raw_edf("eeg.edf", preload=preload, verbose="error").get_data()

    return f"MNE {mne.__version__}", [lambda: read(False), lambda: read(True)], lambda volts: volts * 1e6


def dicom():
    import pydicom

    def read():
        files = sorted(map(pydicom.dcmread, glob.glob("series/*")), key=lambda file: float(file.ImagePositionPatient[2]))
        scan = np.empty((len(files), files[0].Rows, files[0].Columns), np.float32)
        for into, file in zip(scan, files):
            np.multiply(file.pixel_array, np.float32(file.RescaleSlope), out=into)
            into += np.float32(file.RescaleIntercept)
        return scan

    return f"pydicom {pydicom.__version__}", [read], as_it_is


def timed(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def main(job, least_runs, least_seconds):
    warnings.simplefilter("ignore")
    name, ways, numbers = globals()[job.replace("-", "_")]()
    if not any(pool["internal_api"] in ("openblas", "mkl", "blis") for pool in threadpoolctl.threadpool_info()):
        sys.exit("NumPy has only the reference BLAS, which would be unfair to it")
    ways[0]()
    # Small products are often faster on one thread.
    trials = []
    for call in ways:
        for threads in (None, 1):
            with threadpoolctl.threadpool_limits(threads):
                trials.append((timed(call), call, threads))
    seconds, call, threads = min(trials, key=lambda trial: trial[0])
    with threadpoolctl.threadpool_limits(threads):
        runs, began = 0, time.perf_counter()
        while runs < least_runs or time.perf_counter() - began < least_seconds:
            seconds, runs = min(seconds, timed(call)), runs + 1
        np.asarray(numbers(call()), "<f8").tofile("result")
    json.dump({"name": name, "seconds": seconds}, sys.stdout)


main(sys.argv[1], int(sys.argv[2]), float(sys.argv[3]))
