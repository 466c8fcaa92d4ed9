"""Quasi-Monte Carlo draws, and what a set of draws says."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from downwind.arrays import Array, IntArray

PERCENTILES = (10, 50, 90)

# Sobol' points lie at least 2⁻³¹ from 0 and 1, so no normal draw is as far as this from its mean.
_MOST_DEVIATIONS = 6.5
_DRAWS_A_CLASS, _FEWEST_CLASSES, _MOST_CLASSES = 16, 8, 32
_DRAWS_A_TERM, _MOST_TERMS, _MOST_DEGREE = 4, 200, 7


def sobol_points(draws: int, dimensions: int, seed: int) -> Array:
    """Return scrambled Sobol' points inside the unit cube. More draws extend the same sequence."""
    from scipy.stats import qmc

    points = qmc.Sobol(dimensions, seed=seed).random_base2(math.ceil(math.log2(draws)))[:draws]
    return points + 2.0**-31  # to the middle of the generator's smallest cell, and so off zero


def quantiles(distribution: str, parameters: Mapping[str, float], probability: Array) -> Array:
    """Return the values below which those shares of a distribution lie.

    >>> quantiles("lognormal", {"median": 10, "gsd": 2}, np.array([0.5, 0.8413447])).round(3)
    array([10., 20.])
    """
    from scipy import stats

    if distribution.startswith("log"):
        return np.exp(quantiles(distribution.removeprefix("log"), _logarithms(parameters), probability))
    low, high = parameters.get("low", -np.inf), parameters.get("high", np.inf)
    if distribution == "uniform":
        return low + (high - low) * probability
    if distribution == "triangular":
        return stats.triang.ppf(probability, (parameters["mode"] - low) / (high - low), low, high - low)
    mean, sd = parameters["mean"], parameters["sd"]
    return stats.truncnorm.ppf(probability, (low - mean) / sd, (high - mean) / sd, mean, sd)


def bounds(distribution: str, parameters: Mapping[str, float]) -> Array:
    """Return the least and the greatest value that could be drawn from a distribution, whatever the seed.

    >>> bounds("normal", {"mean": 10, "sd": 2, "low": 0}).round(9)
    array([ 0., 23.])
    """
    if distribution.startswith("log"):
        return np.exp(bounds(distribution.removeprefix("log"), _logarithms(parameters)))
    low, high = parameters.get("low", -np.inf), parameters.get("high", np.inf)
    if distribution == "normal":
        reach = _MOST_DEVIATIONS * parameters["sd"]
        low, high = max(low, parameters["mean"] - reach), min(high, parameters["mean"] + reach)
    # The ends themselves are never drawn, and may be whole numbers where no draw is.
    return np.nextafter([low, high], [high, low])


def _logarithms(parameters: Mapping[str, float]) -> dict[str, float]:
    names = {"median": "mean", "gsd": "sd"}
    return {names.get(name, name): math.log(value) for name, value in parameters.items()}


def chosen(weights: Sequence[float], probability: Array) -> IntArray:
    """Return which of some weighted choices each probability falls on.

    >>> chosen([1, 3], np.array([0.2, 0.3, 0.99]))
    array([0, 1, 1])
    """
    return np.searchsorted(np.cumsum(weights)[:-1] / sum(weights), probability, side="right")


def percentiles_of(draws: np.ndarray) -> np.ndarray:
    """Return the nearest-rank ``PERCENTILES`` over the first axis, so that each is the value of some draw.

    >>> percentiles_of(np.arange(1.0, 21))
    array([ 2., 10., 18.])
    """
    return np.sort(draws, axis=0)[[-(-percentile * len(draws) // 100) - 1 for percentile in PERCENTILES]]


def late_change(distance_m: Array) -> Array:
    """Return how far the second half of the draws moved any percentile zone, as a share of that zone's reach.

    Distances are by (draw, criterion, bearing), and the result is by criterion.
    """
    half, whole = percentiles_of(distance_m[: len(distance_m) // 2]), percentiles_of(distance_m)
    reach = np.maximum(half, whole).max(axis=-1)
    return (np.abs(whole - half).max(axis=-1) / np.where(reach > 0, reach, 1)).max(axis=0)


def variance_shares(samples: Sequence[np.ndarray], result: Array) -> Array:
    """Return the share of a result's variance that each input explains alone: Sobol's first-order index.

    It is the variance of the result's means over equally filled classes of the input (Plischke, Borgonovo
    and Smith, 2013), and needs no further runs. A sample of whole numbers has a class for each.

    In a few hundred Sobol' points, the classes of one input can line up with the values of another, and
    would be given its effect. So the other inputs' fitted effects are taken off first.
    """
    from SALib.analyze.delta import sobol_first

    degree = int(np.clip(min(len(result) // _DRAWS_A_TERM, _MOST_TERMS) // len(samples), 1, _MOST_DEGREE))
    result = result - result.mean()
    terms = [_terms(sample, result, degree) for sample in samples]
    weights = np.linalg.lstsq(np.hstack(terms), result, rcond=None)[0]
    starts = np.cumsum([own.shape[1] for own in terms])[:-1]
    effects = [own @ weight for own, weight in zip(terms, np.split(weights, starts), strict=True)]
    unexplained = result - np.sum(effects, axis=0)
    shares = [
        sobol_first(alone := unexplained + effect, sample, _class_edges(sample)) * alone.var() / result.var()
        for sample, effect in zip(samples, effects, strict=True)
    ]
    return np.minimum(shares, 1)


def _terms(sample: np.ndarray, result: Array, degree: int) -> Array:
    """Return the columns that fit an input's effect: polynomials of its rank, or a choice's means."""
    _, place, counts = np.unique(sample, return_inverse=True, return_counts=True)
    if sample.dtype.kind == "i":
        return (np.bincount(place, result) / counts)[place, None]
    rank = (2 * place + 1) / len(counts) - 1
    return np.polynomial.legendre.legvander(rank, degree)[:, 1:].astype(np.float64)


def _class_edges(sample: np.ndarray) -> np.ndarray:
    if sample.dtype.kind == "i":
        return np.r_[0, np.cumsum(np.unique(sample, return_counts=True)[1])]
    fewest = min(_FEWEST_CLASSES, len(sample) // _DRAWS_A_TERM)
    classes = 2 ** int(math.log2(np.clip(len(sample) // _DRAWS_A_CLASS, fewest, _MOST_CLASSES)))
    return np.linspace(0, len(sample), classes + 1)
