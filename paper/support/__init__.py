"""Code that the documents share."""
