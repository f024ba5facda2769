"""Estimates of the noise level. Internal: use `minimaxwave.estimate_sigma`."""

from .by_level import level_sigmas
from .median_rule import median_rule
from .robust import robust_sigma

__all__ = ["level_sigmas", "median_rule", "robust_sigma"]
