import numpy as np
from scipy.signal import butter, lfilter


def numerical_divergence(estimator, z, step=1e-5):
    """By central differences; `estimator` maps a batch of rows to their estimates."""
    bumps = step * np.eye(z.size).reshape(z.size, *z.shape)
    slopes = (estimator(z + bumps) - estimator(z - bumps)).reshape(z.size, z.size)
    return np.trace(slopes) / (2 * step)


def numerical_sure(estimator, z, step=1e-5):
    change = estimator(z[None])[0] - z
    return np.sum(change**2) + 2 * numerical_divergence(estimator, z, step) - z.size


def mse(estimate, truth):
    return np.mean(np.abs(np.asarray(estimate) - truth) ** 2)


def words(fit):
    """Its summary on one line."""
    return " ".join(fit.summary().split())


def facts(fit, name):
    """The facts of the one notice, or line of the summary, that has a fact of this name."""
    said = [*fit._notes.notices, fit._notes.removed, fit._notes.spikes_in_words]
    (found,) = (each.facts for each in said if name in getattr(each, "facts", ()))
    return found


def filtered_noise(kind, rng, shape):
    """Of variance 1, after a filter along the last axis, with a little white noise on top."""
    taps = {
        "white": ([1], [1]),
        "mild": ([1], [1, -0.4]),
        "first order": ([1], [1, -0.7]),
        "boxcar": ([1] * 4, [1]),
        "gaussian": (np.exp(-(np.arange(-8, 9) ** 2) / 6), [1]),
        "butterworth": butter(4, 0.25),
    }[kind]
    *rows, n = np.atleast_1d(shape)
    noise = lfilter(*taps, rng.standard_normal((*rows, n + 100)))[..., 100:]
    gain = np.linalg.norm(lfilter(*taps, np.eye(1, 100)[0]))
    return noise / gain + 0.03 * rng.standard_normal(shape)
