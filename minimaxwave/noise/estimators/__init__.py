"""Statistics that the noise models share."""
