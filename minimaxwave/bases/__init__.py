"""Orthogonal bases and their shifts. Internal: not a stable interface."""
