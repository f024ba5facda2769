"""The terminal. Internal: not a stable interface."""
