"""The paper, gene by gene and pair by pair, with dense matrices. Slow on purpose.

Nothing here comes from the package.
"""

from itertools import combinations
from types import SimpleNamespace

import numpy as np
from scipy import stats
from scipy.optimize import brentq
from scipy.special import digamma, gammaln

C = D = 0.001


def standardise(X):
    return (X - X.mean(axis=0)) / X.std(axis=0, ddof=1)


def update(y, X, a, b, b_star, d_star, n=None):
    """One pass of Algorithm 1's loop."""
    n, k = n or len(y), X.shape[1]
    a_star, c_star = a + k / 2, C + (n + k) / 2
    tau, sigma = a_star / b_star, c_star / d_star
    covariance = np.linalg.inv(sigma * (X.T @ X + tau * np.eye(k)))
    beta = sigma * covariance @ X.T @ y
    moment = beta @ beta + np.trace(covariance)
    misfit = np.sum((y - X @ beta) ** 2) + np.trace(X.T @ X @ covariance)
    d_star, b_star = D + misfit / 2 + tau * moment / 2, b + sigma * moment / 2
    bound = (
        (k - n * np.log(2 * np.pi) + np.linalg.slogdet(covariance)[1]) / 2
        + (a * np.log(b) - gammaln(a) - a_star * np.log(b_star) + gammaln(a_star))
        + (C * np.log(D) - gammaln(C) - c_star * np.log(d_star) + gammaln(c_star))
        + sigma * tau * moment / 2
    )
    return SimpleNamespace(**locals())


def variational_em(Y, n_iter, m_step="exact"):
    """Algorithm 2 for ``n_iter`` E-steps; Algorithm 1 if ``m_step`` is None."""
    p = Y.shape[1]
    a = b = 0.001
    fits, bounds = [SimpleNamespace(b_star=0.001, d_star=0.001)] * p, []
    for _ in range(n_iter):
        prior = (a, b)
        fits = [
            update(Y[:, j], np.delete(Y, j, axis=1), a, b, fit.b_star, fit.d_star)
            for j, fit in enumerate(fits)
        ]
        bounds.append([fit.bound for fit in fits])
        mean = np.mean([fit.a_star / fit.b_star for fit in fits])
        gap = np.log(mean) - np.mean([digamma(fit.a_star) - np.log(fit.b_star) for fit in fits])
        if m_step == "approximate":
            a = 0.5 / gap
        elif m_step == "exact":
            a = brentq(lambda x, gap=gap: np.log(x) - digamma(x) - gap, 1e-6, 1e9, xtol=1e-13)
        b = a / mean if m_step else b
    coef = np.array([np.insert(fit.beta, j, 0) for j, fit in enumerate(fits)])
    sd = np.array([np.insert(np.diag(fit.covariance), j, 1) for j, fit in enumerate(fits)]) ** 0.5
    kappa = np.abs(coef) / sd
    return SimpleNamespace(
        coef=coef, scores=(kappa + kappa.T) / 2, prior=prior, bounds=np.array(bounds), fits=fits
    )


def lower_bound(Y, gene, covariates):
    """Return the bound of Algorithm 1 at convergence, with an intercept and the default prior."""
    n = len(Y)
    X = np.column_stack([np.ones(n), Y[:, list(covariates)]])
    fit = SimpleNamespace(b_star=n / 2, d_star=n / 2)
    for _ in range(20_000):
        old, fit = fit, update(Y[:, gene], X, 0.5, n / 2, fit.b_star, fit.d_star)
        if max(abs(fit.b_star / old.b_star - 1), abs(fit.d_star / old.d_star - 1)) < 1e-9:
            break
    return fit.bound


def ranking(scores):
    return sorted(combinations(range(len(scores)), 2), key=lambda pair: -scores[pair])


def nested_factors(Y, scores, gene):
    """The log factors BF′ of one gene's covariates, in rank order."""
    order = [sum(pair) - gene for pair in ranking(scores) if gene in pair]
    return np.diff([lower_bound(Y, gene, order[:size]) for size in range(len(order) + 1)])


def null_proportion(Y, scores):
    return np.mean([nested_factors(Y, scores, gene) <= 0 for gene in range(len(scores))])


def log_threshold(p0, alpha=0.1):
    return np.log((1 - alpha) * p0 / (alpha * (1 - p0)))


def forward_selection(Y, scores, threshold, *, max_rank=None, patience=None):
    """Return the edges, in order, with their log factors. ``threshold`` may be a matrix."""
    p = len(scores)
    neighbours, edges, rejections = [[] for _ in range(p)], {}, 0
    current = [lower_bound(Y, gene, []) for gene in range(p)]
    for i, j in ranking(scores)[:max_rank]:
        larger = (lower_bound(Y, i, [*neighbours[i], j]), lower_bound(Y, j, [*neighbours[j], i]))
        factor = max(larger[0] - current[i], larger[1] - current[j])
        rejections += 1
        if factor > np.broadcast_to(threshold, (p, p))[i, j]:
            edges[i, j], rejections = factor, 0
            current[i], current[j] = larger
            neighbours[i].append(j)
            neighbours[j].append(i)
        if rejections == patience:
            break
    return edges


def calibrated_selection(Y, scores, level):
    """The "fdr" rule over all pairs, with a least-squares fit for every test."""
    n = len(Y)
    pairs, edges = ranking(scores), set()

    def neighbours(gene):
        return [sum(pair) - gene for pair in edges if gene in pair]

    def residuals(given):
        return Y - Y[:, given] @ np.linalg.lstsq(Y[:, given], Y)[0] if given else Y

    def one_end(gene, other):
        rest = residuals(neighbours(gene))
        own, rest = rest[:, gene], np.delete(rest, gene, axis=1)
        excess = np.sum((own @ rest) ** 2) / (max(np.sum(rest**2), n - 1) * (own @ own))
        excess *= n - 1 - len(neighbours(gene))
        inflation = min(max(excess, 1) ** 0.7, 1 + (40 / n) ** 3)
        given = [k for k in neighbours(gene) if k != other]
        r = np.corrcoef(residuals(given)[:, [gene, other]].T)[0, 1]
        df = n - 2 - len(given)
        return 2 * stats.t.sf(np.sqrt(df * r**2 / (1 - r**2) / inflation), df)

    def p_value(pair):
        return np.sqrt(one_end(*pair) * one_end(*pair[::-1]))

    def backward_pass():
        size = len(edges)
        for pair in reversed(pairs):
            if pair in edges and p_value(pair) > level * len(edges) / len(pairs):
                edges.remove(pair)
        return len(edges) < size

    for _ in range(4):
        size = len(edges)
        for pair in pairs:
            if pair not in edges and p_value(pair) <= level * (len(edges) + 1) / len(pairs):
                edges.add(pair)
        if len(edges) == size:
            break
        backward_pass()
    while backward_pass():
        pass
    return {pair: p_value(pair) for pair in pairs if pair in edges}


def covariance_selection(Y, support):
    """The precision matrix under a graph, by regressing one gene after the other."""
    n, p = Y.shape
    weight = support.sum() / p + 2
    target = np.corrcoef(Y.T) * np.where(np.eye(p), 1, n / (n + weight))
    W = target.copy()
    for _ in range(5000):
        before = W.copy()
        for gene, linked in enumerate(support):
            W[gene] = W[:, gene] = (
                np.linalg.solve(W[linked][:, linked], target[gene, linked]) @ W[linked]
            )
            W[gene, gene] = 1
        if np.abs(W - before).max() < 1e-11:
            break
    return np.linalg.inv(W)


def partial_correlation(Y, i, j, given):
    """Correlate what two genes' regressions on the ``given`` ones leave."""
    design = np.column_stack([np.ones(len(Y)), Y[:, given]])
    left = Y[:, [i, j]] - design @ np.linalg.lstsq(design, Y[:, [i, j]], rcond=None)[0]
    return np.corrcoef(left.T)[0, 1]
