"""The release. A test holds it to pyproject.toml."""

VERSION = "3.0.0"
