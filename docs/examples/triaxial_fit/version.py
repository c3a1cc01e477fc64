"""The release. A test holds it to pyproject.toml."""

VERSION = "2.0.0"
