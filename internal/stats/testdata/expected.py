"""Writes SciPy's answers for the tests: python3 expected.py > expected.json"""
import itertools
import json

import numpy as np
from scipy import stats


def sample(n, seed, shift=0.0, digits=9):
    i = np.arange(n) + 1
    return np.round(3 * np.sin(i * i * 0.37 + seed) + np.cos(i * seed) + shift, digits)


def shift(values, cdf):
    """The median of the values, and the interval that inverts an exact test."""
    values = np.sort(values)
    cut = int(np.sum(cdf <= 0.025 + 1e-12))
    return dict(Value=np.median(values), Low=values[cut - 1], High=values[-cut])


def wilcoxon(n, digits, method):
    a, b = sample(n, 1, 0.8, digits), sample(n, 2, 0, digits)
    d = a - b
    r = stats.wilcoxon(a, b, method="approx" if method == "permutation" else method)
    case = dict(A=a, B=b, Statistic=r.statistic, P=r.pvalue, Exact=method != "approx")
    if method == "permutation":
        def positive(d):
            d = d[d != 0]
            return stats.rankdata(abs(d))[d > 0].sum()
        case["P"] = stats.permutation_test((d,), positive, permutation_type="samples", n_resamples=np.inf).pvalue
    if n <= 12:
        sums = np.array(list(itertools.product([0, 1], repeat=n))) @ np.arange(1, n + 1)
        case["Shift"] = shift(np.add.outer(d, d)[np.triu_indices(n)] / 2, np.cumsum(np.bincount(sums)) / 2**n)
    return case


def mann_whitney(na, nb, digits):
    a, b = sample(na, 3, 1.1, digits), sample(nb, 4, 0, digits)
    r = stats.mannwhitneyu(a, b)
    case = dict(A=a, B=b, Statistic=r.statistic, P=r.pvalue, Exact=min(na, nb) <= 8 and digits > 0)
    if na + nb <= 16:
        us = [sum(c) - na * (na - 1) // 2 for c in itertools.combinations(range(na + nb), na)]
        case["Shift"] = shift(np.subtract.outer(a, b).ravel(), np.cumsum(np.bincount(us)) / len(us))
    return case


def anova(*sizes):
    groups = [sample(n, 5 + i, 0.9 * i, 3) for i, n in enumerate(sizes)]
    f, t = stats.f_oneway(*groups), stats.tukey_hsd(*groups)
    ci = t.confidence_interval()
    return dict(Groups=groups, F=f.statistic, P=f.pvalue, Tukey=[
        dict(A=i, B=j, P=t.pvalue[i, j], Difference=dict(Value=t.statistic[i, j], Low=ci.low[i, j], High=ci.high[i, j]))
        for i, j in itertools.combinations(range(len(sizes)), 2)])


x, y = sample(9, 7, 5), sample(9, 8)
low, high = stats.t.interval(0.95, len(x) - 1, x.mean(), stats.sem(x))
wilson = stats.binomtest(17, 20).proportion_ci(method="wilson")
print(json.dumps(dict(
    Wilcoxon=[wilcoxon(*c) for c in [(6, 9, "exact"), (12, 9, "exact"), (50, 9, "exact"), (51, 9, "approx"),
                                     (12, 0, "permutation"), (30, 0, "approx")]],
    MannWhitney=[mann_whitney(*c) for c in [(4, 4, 9), (9, 7, 9), (8, 40, 9), (9, 9, 9), (7, 8, 0), (30, 25, 0)]],
    ANOVA=[anova(2, 2), anova(2, 3, 2), anova(8, 12, 5), anova(*[30] * 6)],
    X=x, Y=y, SD=x.std(ddof=1), CV=stats.variation(x, ddof=1), Median=np.median(x), R=stats.pearsonr(x, y)[0],
    Mean=dict(Value=x.mean(), Low=low, High=high), Wilson=dict(Value=0.85, Low=wilson.low, High=wilson.high),
    CohensD=stats.ttest_ind(x, y).statistic * np.sqrt(2 / 9),
), default=lambda v: v.tolist()))
