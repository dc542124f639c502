"""Writes scikit-learn's and SciPy's answers for the tests: python3 expected.py > expected.json"""
import json

import numpy as np
from scipy import optimize
from sklearn import cluster, decomposition, metrics, neighbors, neural_network, preprocessing, svm


def noise(rows, columns, seed):
    """As noise() in the tests: even from 0 to 1."""
    i = np.arange(rows * columns, dtype=np.int64) + 1000 * seed
    return ((i * i % 10007 * i + 7 * i) % 10007 / 10007).reshape(rows, columns)


def rings(n, seed):
    x = 2 * noise(n, 3, seed) - 1
    return x * [1, 50, 0.1] + [0, 9, 0], np.digitize(x[:, 0] ** 2 + x[:, 1] ** 2 + 0.3 * x[:, 0], [0.35, 0.8])


out = {}
mixed = noise(200, 3, 1) @ noise(3, 8, 2) ** 3 + 0.2 * noise(200, 8, 3)
pca = decomposition.PCA().fit(mixed)
out["PCA"] = dict(Components=pca.components_, Variances=pca.explained_variance_, Shares=pca.explained_variance_ratio_)
loadings = pca.components_[:3].T * np.sqrt(pca.explained_variance_[:3])
rotate = decomposition._factor_analysis._ortho_rotation
lengths = np.linalg.norm(loadings, axis=1)
out["Varimax"] = rotate(loadings, tol=0, max_iter=2000)
out["KaiserVarimax"] = rotate(loadings / lengths[:, None], tol=0, max_iter=2000) * lengths
out["VAF"] = [1 - decomposition.NMF(k, init="nndsvda", tol=1e-9, max_iter=20000).fit(mixed).reconstruction_err_ ** 2 / (mixed ** 2).sum()
              for k in range(1, 5)]
sources = noise(3, 2000, 4) ** np.array([[1], [4], [9]])
out["Mixing"] = decomposition.FastICA(3, whiten="unit-variance", tol=1e-9, random_state=0).fit((noise(4, 3, 5) @ sources).T).mixing_.T
blobs = noise(90, 2, 6) + 0.8 * (np.arange(90) % 3)[:, None]
means = cluster.KMeans(3, n_init=20, tol=0, random_state=0).fit(blobs)
out["Clusters"] = dict(Centres=sorted(means.cluster_centers_.tolist()), Inertia=means.inertia_)

(x, y), (unseen, truth) = rings(240, 7), rings(150, 8)
scaler = preprocessing.StandardScaler().fit(x)
x, unseen = scaler.transform(x), scaler.transform(unseen)
out["Predicted"] = {name: model.fit(x, y).predict(unseen) for name, model in {
    "kNN": neighbors.KNeighborsClassifier(),
    "RBF": svm.SVC(C=10, gamma="auto", break_ties=True),
    "balanced RBF": svm.SVC(gamma=0.5, class_weight="balanced", break_ties=True),
    "MLP": neural_network.MLPClassifier((32,), learning_rate_init=0.01, max_iter=2000, random_state=0),
}.items()}
out["LinearMargins"] = svm.SVC(kernel="linear", tol=1e-8).fit(x, x[:, 0] + 0.5 * y > 0.6).decision_function(unseen[:20])
out["Confusion"] = metrics.confusion_matrix(truth, out["Predicted"]["kNN"])
out["BalancedAccuracy"] = metrics.balanced_accuracy_score(truth, out["Predicted"]["kNN"])

t = np.arange(100) / 20
swing = 40 * np.exp(-0.6 * t) * np.cos(5 * t) + noise(1, 100, 9)[0]
out["Swing"] = [optimize.least_squares(lambda p: p[0] * np.exp(-p[1] * t) * np.cos(p[2] * t) - swing, [20, 0.3, 4.6],
                                       bounds=([0, 0, 0], [np.inf, most, 20]), xtol=1e-14, ftol=1e-14).x for most in (5, 0.4)]
print(json.dumps(out, default=lambda v: v.tolist()))
