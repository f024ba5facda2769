"""The default method: a minimax mixture of Bayes estimators. Internal: use it by name."""

from .combination import Mixture

__all__ = ["Mixture"]
