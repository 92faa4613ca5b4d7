"""The comparison of groups as docs/method-groups.md words it: one labelling and gene at a time."""

from itertools import combinations, permutations, product

import numpy as np
from scipy.stats import norm


def correlation(one, other):
    if np.ptp(one) == 0 or np.ptp(other) == 0:
        return 0.0
    return np.corrcoef(one, other)[0, 1]


def cochran(correlations, weights):
    z = np.arctanh(correlations)
    return weights @ (z - np.average(z, weights=weights)) ** 2


def mean_correlation(values):
    return np.mean([correlation(one, other) for one, other in combinations(values.T, 2)])


def statistics(values, precision, pairs, modules, labels):
    """Return the χ² of each gene's links, of each gene as a whole, and of each module.

    Then mark the genes whose correlation with their prediction is halved.
    """
    n_genes = values.shape[1]
    predictions = np.zeros(values.shape)
    for gene, other in permutations(range(n_genes), 2):
        slope = -precision[gene, other] / precision[gene, gene]
        predictions[:, gene] += slope * values[:, other]
    residuals = values - predictions
    least = norm.isf(1 / max(n_genes, 20)) / np.sqrt(len(values))
    for gene, own in enumerate(values.T):
        by_correlates = np.zeros(len(values))
        for other in np.delete(values, gene, axis=1).T:
            if abs(correlation(own, other)) >= least:
                by_correlates += correlation(own, other) * other
        if correlation(own, by_correlates) > correlation(own, predictions[:, gene]):
            predictions[:, gene] = by_correlates
    groups = [labels == label for label in np.unique(labels)]
    weights = np.array([rows.sum() - 3 for rows in groups])

    def compared(one, other):
        return cochran([correlation(one[rows], other[rows]) for rows in groups], weights)

    links = np.zeros(n_genes)
    for i, j in pairs:
        links[[i, j]] += compared(residuals[:, i], residuals[:, j])
    fits = []
    halved = []
    for own, predicted in zip(values.T, predictions.T, strict=True):
        fits.append(compared(own, predicted))
        by_group = [correlation(own[rows], predicted[rows]) for rows in groups]
        halved.append(min(by_group) < max(by_group) / 2)
    of_modules = []
    for genes in modules:
        means = [mean_correlation(values[rows][:, genes]) for rows in groups]
        of_modules.append(cochran(means, weights))
    return links, fits, of_modules, halved


def pooled_p_values(scores):
    """Count the permutations' scores, of all columns, that reach each observed one."""
    null = scores[1:].ravel()
    return [(1 + np.sum(null >= score)) / (1 + len(null)) for score in scores[0]]


def standardised_roots(sums):
    """Standardise each row by the permutations other than itself."""
    roots = np.cbrt(sums)
    scores = []
    for row, own in enumerate(roots):
        others = np.delete(roots, [0, row], axis=0)
        scores.append((own - others.mean(axis=0)) / others.std(axis=0, ddof=1))
    return np.array(scores)


def labellings(labels, subjects):
    """List every labelling that a permutation may give.

    A subject's samples of one group stay together, and different ones stay apart. Each group
    holds as many subjects as before. If all subjects are in equally many groups, so does each set
    of groups.
    """
    cells = sorted(set(zip(subjects, labels, strict=True)))

    def held(permuted):
        of_subject = {subject: [] for subject in subjects}
        for (subject, _), label in zip(cells, permuted, strict=True):
            of_subject[subject].append(label)
        sets = sorted(sorted(own) for own in of_subject.values())
        if len(set(map(len, sets))) == 1:
            return sets
        return sorted(permuted), all(len(set(own)) == len(own) for own in sets)

    real = held([label for _, label in cells])
    found = set()
    for permuted in product(set(labels), repeat=len(cells)):
        if held(permuted) == real:
            new = dict(zip(cells, permuted, strict=True))
            found.add(tuple(new[cell] for cell in zip(subjects, labels, strict=True)))
    return found
