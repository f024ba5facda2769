"""Running a plan over many signals. Internal: not a stable interface."""
