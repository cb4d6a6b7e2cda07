"""Reads the code blocks of a page of the docs."""

import re

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.S | re.M)


def blocks(page, language):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [block for own, block in found if own == language]
