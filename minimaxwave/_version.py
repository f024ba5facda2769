"""The version, which every layer may read."""

VERSION = "0.4.0"
