"""Alpert's (1993) basis, whose details annihilate weighted polynomials at any positions."""

from .basis import Polynomials

__all__ = ["Polynomials"]
