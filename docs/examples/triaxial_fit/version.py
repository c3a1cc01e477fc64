"""The release. A test holds it to pyproject.toml, which a copy of this folder does not have."""

VERSION = "1.4.0"
