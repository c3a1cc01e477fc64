"""The blocks of code in the README and the manual, and the output that they show."""

import re

from .plugin import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.DOTALL | re.MULTILINE)


def block_with(words: str) -> tuple[str, str]:
    """The one block of commands that holds these words, and its output."""
    (found,) = ((code, output) for page in PAGES
                for kind, code, output in BLOCK.findall(page.read_text("utf-8"))
                if kind == "sh" and words in code)
    return found


def is_shown(expected: str, output: str) -> bool:
    """In the expected output, three dots stand for any text within a line."""
    return bool(re.search(".*".join(map(re.escape, expected.split("..."))), output))
