"""Rewrites XML Schema's regular expressions into the syntax that SHACL engines share."""

import re
from functools import cache

from elementpath.regex import translate_pattern

_CLASS = r"\[(?:\\.|[^\\\[\]])*"
_TOKEN = re.compile(rf"(?:{_CLASS})+\]+|\\[pP]\{{[^}}]*\}}|\\.|.", re.DOTALL)
_PLAIN_CLASS = re.compile(r"\[\^?(?:[A-Za-z0-9]-[A-Za-z0-9]|[A-Za-z0-9_.:+ ])+\]")
# In XML Schema these are no anchors, and a dot matches no carriage return either.
_SINGLE = {"^": r"\^", "$": r"\$", ".": r"[^\n\r]", "(": "(?:", r"\s": r"[ \t\n\r]", r"\-": "-"}


def portable(pattern: str) -> str:
    """Translates a pattern, without anchors. Classes such as `\\w` differ, so are spelt out."""
    return "".join(map(_token, _TOKEN.findall(pattern)))


def escaped(text: str) -> str:
    return re.sub(r"[\\.^$|?*+(){}\[\]]", r"\\\g<0>", text)


def up_to(number: str) -> str:
    """Matches the whole numbers from 1 to `number`, without leading zeros."""
    digits = str(int(number))
    forms = [digits] + [f"[1-9][0-9]{{0,{len(digits) - 2}}}"] * (len(digits) > 1)
    for place, digit in enumerate(map(int, digits)):
        if digit > (lowest := int(place == 0)):
            rest = len(digits) - place - 1
            forms.append(f"{digits[:place]}[{lowest}-{digit - 1}][0-9]{{{rest}}}")
    return "|".join(forms)


def _token(token: str) -> str:
    if token in _SINGLE:
        return _SINGLE[token]
    if re.match(r"\\[wWdDSiIcCpP]", token):
        return _spelt_out(f"[{token}]")
    is_special_class = token.startswith("[") and not _PLAIN_CLASS.fullmatch(token)
    return _spelt_out(token) if is_special_class else token


@cache
def _spelt_out(character_class: str) -> str:
    runs = re.finditer(f"(?:{translate_pattern(character_class)})+", _every_character())
    ranges = (
        _in_class(run[0][0]) + (f"-{_in_class(run[0][-1])}" if len(run[0]) > 1 else "")
        for run in runs
    )
    return f"[{''.join(ranges)}]"


def _in_class(character: str) -> str:
    is_plain = character.isalnum() or not character.isascii()
    return character if is_plain else f"\\x{ord(character):02X}"


@cache
def _every_character() -> str:
    """Returns all characters of the planes that hold scripts and symbols, to keep this quick."""
    return "".join(map(chr, [*range(0xD800), *range(0xE000, 0x32000)]))
