"""The modules as docs/method-modules.md writes them: slow, and with no code from the package.

A module is a sorted list of genes, and everything is read from genes × genes matrices.
"""

from itertools import combinations

import numpy as np


def similarities(correlations, n_samples):
    ridge = max(len(correlations) / n_samples, 3)
    whitened = correlations @ np.linalg.inv(correlations + ridge * np.eye(len(correlations)))
    return whitened / np.sqrt(np.outer(whitened.diagonal(), whitened.diagonal()))


def average_linkage(matrix, linked, threshold):
    groups = [[gene] for gene in range(len(matrix))]
    while True:
        candidates = [
            (matrix[np.ix_(one, other)].mean(), one, other)
            for one, other in combinations(groups, 2)
            if linked[np.ix_(one, other)].any()
        ]
        if not candidates or max(candidates)[0] <= threshold:
            return sorted(groups)
        groups = united(groups, *max(candidates)[1:])


def united(groups, one, other):
    return [group for group in groups if group not in (one, other)] + [sorted(one + other)]


def cosine(matrix, gene, module, weights=None):
    """With the weighted sum of the module's other genes."""
    others = [member for member in module if member != gene]
    weights = np.ones(len(others)) if weights is None else weights[others]
    return matrix[gene, others] @ weights / np.sqrt(weights @ block(matrix, others) @ weights)


def block(matrix, rows, columns=None):
    return matrix[np.ix_(rows, rows if columns is None else columns)]


def at_least(modules, size):
    return [module for module in modules if len(module) >= size]


class Method:
    def __init__(self, X, linked):
        self.n, self.p = X.shape
        self.linked = linked
        self.R = np.corrcoef(X.T)
        self.L = similarities(self.R, self.n)
        across = self.L[::2, 1::2]
        deviation = 1.4826 * np.arctanh(np.median(np.abs(across - np.median(across))))
        deviation = min(deviation, 1.3 / np.sqrt(self.n)) * np.sqrt(np.log(self.p) / np.log(1500))
        self.merging = np.tanh(3.2 * deviation)
        self.joining = np.tanh(4 * deviation)
        self.plain_merging = max(np.tanh(2.7 / np.sqrt(self.n - 3)), 0.1)
        self.plain_joining = max(np.tanh(3.5 / np.sqrt(self.n - 3)), 0.2)

    def modules(self, min_size):
        core = min(min_size, 4)
        modules = at_least(average_linkage(self.L, self.linked, self.merging), core)
        modules = self.reassign(modules, 2, core)
        free = ~np.isin(range(self.p), [gene for module in modules for gene in module])
        among_free = self.linked & np.outer(free, free)
        closest_by_chance = np.tanh(2 * np.sqrt(np.log(self.p) / (self.n - 3)))
        for group in at_least(average_linkage(self.R, among_free, self.plain_merging), 2):
            if len(group) >= core or self.within(group) > closest_by_chance:
                modules.append(group)
        modules = self.reassign(at_least(self.join(modules), core), 3, core)
        modules = self.reassign(self.join(modules), 2, min_size)
        modules = [self.without_weak_members(module, min_size) for module in self.extend(modules)]
        return sorted(at_least(modules, min_size))

    def reassign(self, modules, n_rounds, min_size):
        weights = np.ones(self.p)
        for _ in range(n_rounds):
            if not modules:
                break
            labels = self.assign_to_isolated(modules)
            similarity = np.full(self.p, self.joining)
            for gene in range(self.p):
                for place, module in enumerate(modules):
                    if self.linked[gene, module].any() and cosine(self.R, gene, module) > 0.2:
                        found = cosine(self.L, gene, module, weights)
                        if found > similarity[gene]:
                            labels[gene], similarity[gene] = place, found
            modules = [np.flatnonzero(labels == place).tolist() for place in range(len(modules))]
            modules = at_least(modules, min_size)
            weights = similarity**3
        return modules

    def correlations(self, modules):
        return np.array([[cosine(self.R, gene, one) for one in modules] for gene in range(self.p)])

    def assign_to_isolated(self, modules):
        """Each gene's best correlated module, if that is isolated; else −1."""
        between = np.array([[block(self.R, a, b).sum() for a in modules] for b in modules])
        between /= np.sqrt(np.outer(between.diagonal(), between.diagonal()))
        table = self.correlations(modules)
        labels = np.full(self.p, -1)
        for place in range(len(modules)):
            follows = (table.argmax(axis=1) == place) & (table[:, place] > self.plain_joining)
            n_alone = 0
            for row in table[follows]:
                allowed = max(0.4 * row[place], 3 * np.sqrt((1 - row[place] ** 2) / self.n))
                n_alone += np.abs(row - row[place] * between[place]).max() < allowed
            if n_alone >= 0.85 * follows.sum():
                labels[follows] = place
        return labels

    def join(self, modules):
        while True:
            candidates = [(self.ratio(a, b), a, b) for a, b in combinations(modules, 2)]
            candidates = [candidate for candidate in candidates if self.are_similar(*candidate)]
            if not candidates:
                return modules
            for _, one, other in sorted(candidates, reverse=True):
                if one in modules and other in modules:
                    modules = united(modules, one, other)

    def within(self, module):
        return max(block(self.R, module)[np.triu_indices(len(module), 1)].mean(), 0.02)

    def ratio(self, one, other):
        return block(self.R, one, other).mean() / np.sqrt(self.within(one) * self.within(other))

    def are_similar(self, ratio, one, other):
        pair = (one, other)
        sums = np.array([np.isin(range(self.p), part) / np.sqrt(len(part)) for part in pair])
        contrast = np.linalg.eigvalsh(sums @ self.R @ sums.T)[0]
        noise = np.mean([1 - self.within(part) for part in pair for _ in part])
        edge = noise * (1 + np.sqrt(len(one + other) / self.n)) ** 2
        return ratio > 0.96 or (ratio > 0.8 and contrast < edge)

    def extend(self, modules):
        table = self.correlations(modules)
        outside = set(range(self.p)).difference(*modules)
        grown = []
        for place, module in enumerate(modules):
            bar = max(np.quantile(table[module, place], 0.25), self.plain_joining)
            nearest = [gene for gene in outside if table[gene].argmax() == place]
            grown.append(sorted(module + [gene for gene in nearest if table[gene, place] > bar]))
        return grown

    def without_weak_members(self, module, min_size):
        while len(module) >= min_size:
            values, vectors = np.linalg.eigh(block(self.R, module))
            membership = np.sqrt(values[-1]) * vectors[:, -1] * np.sign(vectors[:, -1].sum())
            if membership.min() >= 0.2:
                break
            module = np.array(module)[membership >= 0.2].tolist()
        return module
