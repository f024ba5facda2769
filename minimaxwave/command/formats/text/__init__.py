"""Guessing the layout of plain text."""
