"""The ways in which a line of numbers can be unlike the bulk of the samples, or of the genes."""

from collections.abc import Iterator, Sequence

import numpy as np

from .summaries import Summaries, correlations, deviations

SLIGHT, CLEAR, FAR = 1, 2, 3

#: A reason, and for each grade from `SLIGHT` up, the lines that reach it.
Sign = tuple[str, Sequence[np.ndarray]]


def signs_in_samples(lines: Summaries, bulk: np.ndarray) -> Iterator[Sign]:
    """Samples resemble each other: in level, in spread, and in which genes are high."""
    size, spread = lines.typical(bulk)
    agreement = lines.agreement(bulk)
    common = float(np.median(agreement[bulk]))
    # A shallow or an unscaled sample still ranks the genes as the others do.
    stranger = (common < 0.5) | (agreement < 0.6 * common) | (size < 15)

    gap = np.abs(lines.location - np.median(lines.location[bulk])) / spread
    offset = np.abs(deviations(lines.location, bulk, spread / np.sqrt(size)))
    clear = (offset > 6) & (gap > 1) & (stranger | (gap > 3))
    yield (
        "another range",
        [offset > 3.5, clear, clear & stranger & (gap > (8 if lines.logged else 6))],
    )

    if not lines.are_sparse(bulk):
        widths = np.log(np.maximum(lines.spread / spread, 1e-6))
        excess = np.abs(deviations(widths, bulk, 1 / np.sqrt(size)))
        clear = (excess > 4) & (np.abs(widths) > np.log(2.5)) & stranger
        yield "another spread", [excess > 3.5, clear, clear & (widths > np.log(30))]
        if common > 0.5:
            drop = -deviations(np.arctanh(0.999 * agreement), bulk, 1 / np.sqrt(size))
            yield "unrelated to the samples", [drop > 3, (drop > 4) & (agreement < 0.6 * common)]

    yield from _shares(lines, bulk)

    whole = lines.fractions == 0
    if np.mean(whole[bulk]) < 0.3:
        chance = (
            1 - np.median(lines.fractions[bulk] / np.maximum(lines.nonzero[bulk], 1))
        ) ** lines.nonzero
        odd = whole & (chance < 0.01)
        yield "whole numbers", [odd, odd & stranger, odd & stranger & (chance < 1e-6) & lines.whole]
        yield _fewer_decimals(lines, bulk)
    elif np.mean(whole[bulk]) > 0.7:
        odd = 2 * lines.fractions > lines.nonzero
        yield "fractions among whole numbers", [odd, odd, odd & stranger]
    rising = whole & (np.diff(lines.values, axis=1) > 0).all(axis=1)
    if rising[bulk].mean() <= 0.2:
        yield "ascending numbers", [rising, rising, rising & stranger & (lines.count >= 10)]


def signs_in_genes(lines: Summaries, bulk: np.ndarray) -> Iterator[Sign]:
    """Genes differ widely, so only a gap between a line and all of the others counts."""
    size, spread = lines.typical(bulk)
    offset = np.abs(deviations(lines.location, bulk, spread / np.sqrt(size)))
    apart = _isolated(lines.location, 3 * spread) | _isolated(-lines.location, 3 * spread)
    # On a log scale no gene lies twice as far from 0 as any other value does.
    ceiling = max(2 * (np.abs(lines.location) + 3 * lines.spread)[~apart].max(initial=0), 25)
    yield "another range", [offset > 3.5, apart, apart & (np.abs(lines.location) > ceiling)]

    widths = np.log(np.maximum(lines.spread / spread, 0.05))
    excess = np.abs(deviations(widths, bulk, 1 / np.sqrt(size)))
    yield "another spread", [excess > 3.5, _isolated(np.maximum(widths, 0), np.log(4))]

    yield from _shares(lines, bulk)

    whole = (lines.fractions == 0) & (lines.distinct > 1)
    if np.mean(whole[bulk]) < 0.3:
        # In logarithms of counts a rare gene has only 0, 1 and 2; in estimated counts any gene
        # may be whole. So where fractions stand beside zeros, a whole line must be a rarity.
        of_counts = np.mean((lines.values[bulk & ~whole] == 0).any(axis=1)) > 0.02
        of_counts &= not (lines.values[bulk] < 0).any()
        rarity = np.count_nonzero(lines.whole & bulk) <= max(3, 0.002 * len(bulk))
        codes = (
            whole
            & (lines.count >= 8)
            & (5 * lines.nonzero > lines.count)
            & (rarity or not of_counts)
        )
        continuous = np.median(lines.fractions[bulk]) > size / 2
        yield (
            "whole numbers",
            [
                whole,
                codes,
                codes & continuous & (not of_counts or (lines.whole & (not lines.logged))),
            ],
        )
        yield _fewer_decimals(lines, bulk)
    elif np.mean(whole[bulk]) > 0.9:
        odd = 2 * lines.fractions > lines.count
        rarity = np.count_nonzero(lines.fractions[bulk]) <= 3
        yield "fractions among whole numbers", [odd, odd, odd & rarity]
        few = whole & (lines.distinct <= 6) & (lines.count >= 12)
        if few[bulk].mean() < 0.02:
            yield "a few codes", [few, few]


def signs_of_summary(
    lines: Summaries, bulk: np.ndarray, suspect: np.ndarray, kind: str
) -> Iterator[Sign]:
    """Find totals and averages: they follow the bulk's average far closer than its members do."""
    if not suspect.any() or bulk.sum() < 5 or lines.values.shape[1] < 8:
        return
    filled, members = lines.filled(), np.abs(np.nan_to_num(lines.values[bulk]))
    averages = [filled[bulk].mean(axis=0), np.median(filled[bulk], axis=0)]
    if lines.logged:
        averages += [np.log1p(members.mean(axis=0)), np.log1p(members.sum(axis=0))]
    if kind == "samples":
        figures = (members.min(axis=0), members.max(axis=0), members.std(axis=0))
        averages += [np.log1p(figure) if lines.logged else figure for figure in figures]
        yield (
            "an average of some samples",
            [suspect & (mixed := _are_mixtures(lines, bulk)), suspect & mixed],
        )
    left = 1 - np.max(correlations(filled, np.array(averages)) ** 2, axis=1)
    left /= max(float(np.quantile(left[bulk], 0.25)), 1e-9)
    limits = (0.3, 0.05) if kind == "samples" else (0.05, 0.005)
    yield f"a total or an average of the {kind}", [suspect & (left < limit) for limit in limits]


def _are_mixtures(lines: Summaries, bulk: np.ndarray) -> np.ndarray:
    """Mark the other lines that are weighted sums of the bulk's, as the mean of a group is."""
    values = np.nan_to_num(lines.values)
    values = values / np.maximum(np.abs(values[bulk]).mean(axis=0), 1e-12)  # each gene counts alike
    values = values[:, np.count_nonzero(values[bulk], axis=0) > bulk.sum() / 2]
    mixed = np.zeros(len(bulk), dtype=bool)
    if values.shape[1] >= bulk.sum() + 10:
        weights = np.linalg.lstsq(values[bulk].T, values[~bulk].T, rcond=None)[0]
        left = (values[~bulk] - weights.T @ values[bulk]).std(axis=1)
        mixed[~bulk] = (left < 0.01 * values[bulk].std(axis=0).mean()) & (
            weights.max(axis=0) < 0.9 * weights.sum(axis=0)
        )
    return mixed


def _shares(lines: Summaries, bulk: np.ndarray) -> Iterator[Sign]:
    """Find proportions and p-values, in a table that has none otherwise."""
    shares = np.count_nonzero((lines.values <= 0) | (lines.values > 1), axis=1) == 0
    if shares[bulk].mean() < 0.02:
        yield "all between 0 and 1", [shares, shares & (lines.count >= 20)]


def _fewer_decimals(lines: Summaries, bulk: np.ndarray) -> Sign:
    return "fewer decimals", [lines.decimals < np.quantile(lines.decimals[bulk], 0.1)]


def _isolated(figures: np.ndarray, least: float) -> np.ndarray:
    """Mark the figures past the first gap that is wider than most of the range below it."""
    ordered = np.sort(figures)
    span = np.maximum(ordered[:-1] - ordered[len(ordered) // 4], least)
    gaps = np.flatnonzero(np.diff(ordered) > span)
    gaps = gaps[gaps >= len(ordered) // 2]
    return figures > (ordered[gaps[0]] if len(gaps) else np.inf)
