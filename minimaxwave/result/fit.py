"""What `fit` returns."""

from __future__ import annotations

from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from .._checks import real_number, whole_number
from .._version import VERSION
from ..data.containers import unpack
from ..data.containers.units import as_derivative
from . import summary
from .citation import citation
from .derivative import derivative_of
from .record import Record, migrated, plain_array

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Fit(Record):
    """A denoised signal and what is known about it. `minimaxwave.fit` makes one.

    It prints as its `summary`. It can be pickled, and opens in later releases.

    Attributes
    ----------
    estimate : array_like
        What `denoise` returns.
    residual : array_like
        The data less the estimate, in the same container.
    sigma : float or numpy.ndarray
        The root mean square of `noise`; for a batch, an array with one for each signal.
    risk : float or numpy.ndarray
        The estimated mean squared error of one sample, shaped like `sigma`. The raw data's is
        ``sigma**2``. See the notes.
    guarantee : Guarantee
        Its `minimax` is a bool, and its `reason` says why.
    levels : tuple of Level
        The wavelet levels that were shrunk, finest first. A pooled fit has none.
    wavelets : dict of str to float
        Each basis's weight in the estimate, largest first.
    method : str
        The method's name.
    noise : array_like
        Each sample's noise level, in the data's container.
    noise_model : str
        "given", "repeats", "blank", or a name that `sigma` takes; filtered noise that the mixture
        found by itself is "coloured". If the signals of a batch differ, all their names, with
        commas.
    spikes : array_like of bool
        True where `despike` left a sample out, in the data's container. With `repeats` it has the
        shape of the scans.

    Notes
    -----
    In white noise `risk` is Stein's unbiased estimate (SURE), raised to zero if it is negative. It
    is uncertain by about ``sigma**2 * sqrt(2 / n)`` for n samples, which can be as much as the risk
    itself, and by more if `sigma` was estimated. It runs low for rules that choose their threshold
    from the data. For counts it comes from Hudson's identity, by taking a few counts away.

    In filtered noise and in pooled fits it is the posterior variance, which errs high by a factor
    of up to about two.

    It is NaN for "patches", for hard thresholding, and for noise that is measured level by level:
    ``sigma="level"``, or "correlated" with a published rule. The summary gives words in place of a
    number when the risk is lost in its uncertainty, or the residual contradicts the noise model.

    Examples
    --------
    >>> import numpy as np
    >>> import minimaxwave as mw
    >>> x = np.linspace(0, 10, 500)
    >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.1, 500)
    >>> result = mw.fit(y, sigma=0.1, x=x)
    >>> np.allclose(result.estimate + result.residual, y)
    True
    >>> result.method, result.noise_model, result.guarantee.minimax
    ('mixture', 'given', True)
    """

    def band(self, level: float = 0.95, derivative: int = 0) -> tuple[Any, Any]:
        """Give the edges of a pointwise band for the signal, or for a curve's derivative.

        Its coverage is an average along the signal, measured and not proven. It is less at jumps
        and sharp peaks. Each call denoises again, and takes several times as long as the fit. If an
        earlier release stored the fit, the running one works out the band, and widens it where need
        be to hold the stored estimate.

        Parameters
        ----------
        level : float, default 0.95
            The share of the true signal that should lie inside, between 0 and 1.
        derivative : {0, 1, 2}, default 0
            The order of the derivative, or 0 for the signal itself.

        Returns
        -------
        low, high : array_like
            The two edges, in the data's container.

        Raises
        ------
        ValueError
            If an argument is out of range. For the signal itself, if the method was not "mixture",
            or version 0.1 stored the fit. For a derivative, as for `derivative`.

        Examples
        --------
        >>> import numpy as np
        >>> import minimaxwave as mw
        >>> x = np.linspace(0, 10, 500)
        >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.1, 500)
        >>> low, high = mw.fit(y, x=x).band()
        >>> print(np.mean((low <= np.sin(x)) & (np.sin(x) <= high)) > 0.9)
        True
        """
        if not 0 < (level := real_number("level", level)) < 1:
            raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level:g}.")
        if order := _order("derivative", derivative, (0, 1, 2)):
            mean, error = self._derivative(order)
            reach = -NormalDist().inv_cdf((1 - level) / 2) * error
            return self._as_derivative(mean - reach, order), self._as_derivative(
                mean + reach, order
            )
        if self._notes.band is None:
            raise ValueError(
                "This fit was stored by a version that had no band. Call fit again."
                if self.method == "mixture"
                else f"Only the mixture has a band, and this fit is by {self.method}. Use method "
                "'mixture'."
            )
        low, high = self._notes.band(level, None)
        if self._notes.version != VERSION:  # this version's band lies around its own estimate
            estimate = plain_array(self, self.estimate)
            for part in (np.real, np.imag)[: 1 + np.iscomplexobj(estimate)]:
                np.minimum(part(low), part(estimate), out=part(low))
                np.maximum(part(high), part(estimate), out=part(high))
        return self._repack(low), self._repack(high)

    def derivative(self, order: int = 1) -> Any:
        """Estimate each curve's first or second derivative. It has no guarantee.

        It comes from splines that are fitted to the data, not from differences of the estimate, so
        every method has one.

        Parameters
        ----------
        order : {1, 2}, default 1
            Which derivative.

        Returns
        -------
        array_like
            The derivative, in the data's container. It is for each unit of `x`, each second if `x`
            holds dates, or else each sample.

        Raises
        ------
        ValueError
            If `order` is neither 1 nor 2, or the signals are not curves.
        MemoryError
            If a curve is too long for the memory that is free. Each sample needs up to 2 KB.

        Examples
        --------
        >>> import numpy as np
        >>> import minimaxwave as mw
        >>> x = np.linspace(0, 10, 500)
        >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.1, 500)
        >>> slope = mw.fit(y, x=x).derivative()
        >>> print(np.mean(np.abs(slope - np.cos(x))) < 0.05)
        True
        """
        order = _order("order", order, (1, 2))
        return self._as_derivative(self._derivative(order)[0].copy(), order)

    def summary(self) -> str:
        """Describe the fit in words.

        Returns
        -------
        str
            The method, the noise, the share that was removed, the risk, the guarantee, any notices,
            and the table of levels.

        Examples
        --------
        >>> import numpy as np
        >>> import minimaxwave as mw
        >>> x = np.linspace(0, 10, 500)
        >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.1, 500)
        >>> print(mw.fit(y, "zhou-hwang", sigma=0.1).summary())
        Data         500 samples
        Method       zhou-hwang
        Wavelets     sym8
        Noise level  0.1 (given)
        ...
        """
        return summary.as_text(self)

    def citation(self) -> str:
        """Say what was done, for a paper.

        Returns
        -------
        str
            A sentence for a methods section, a blank line, and BibTeX for the sources that were
            used.

        Examples
        --------
        >>> import numpy as np
        >>> import minimaxwave as mw
        >>> x = np.linspace(0, 10, 500)
        >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.1, 500)
        >>> print(mw.fit(y, "zhou-hwang").citation())
        The data were denoised with minimaxwave ... by Zhou and Hwang's thresholding rule ...
        @article{zhou2005,
        ...
        """
        return citation(self)

    def plot(self, x: Any = None) -> Figure:
        """Draw the data, the estimate, its 95% band and the residual.

        Of a batch it shows the first four curves or the first image, and of a volume a middle
        slice.

        Parameters
        ----------
        x : array_like, optional
            Where to draw a curve's samples. By default they are at the fit's positions, or else at
            the data's index.

        Returns
        -------
        matplotlib.figure.Figure
            It opens no window. Call its `savefig`, or let a notebook show it.

        Raises
        ------
        ValueError
            If `x` does not have one value for each sample.

        Examples
        --------
        >>> import numpy as np
        >>> import minimaxwave as mw
        >>> x = np.linspace(0, 10, 500)
        >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.1, 500)
        >>> figure = mw.fit(y, "zhou-hwang").plot(x)
        >>> figure.savefig("fit.png")
        """
        from .plots import plot_fit

        return plot_fit(self, x)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return summary.as_html(self)

    def _derivative(self, order: int) -> tuple[Any, Any]:
        """The derivative and its standard error. They are kept, as the band usually comes next."""
        known = self.__dict__.setdefault("_derivatives", {})
        if order not in known:
            known[order] = derivative_of(self, order)
        return known[order]

    def _as_derivative(self, values: Any, order: int) -> Any:
        return as_derivative(self._repack(values), self._notes.x_unit, order)

    def _repack(self, values: Any) -> Any:
        return unpack(self.estimate, self._notes.x_column).repack(values)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_derivatives"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(migrated(state))


def _order(name: str, value: object, allowed: tuple[int, ...]) -> int:
    if (order := whole_number(name, value)) not in allowed:
        listed = ", ".join(map(str, allowed[:-1]))
        raise ValueError(f"{name} must be {listed} or {allowed[-1]}, not {order}.")
    return order
