"""Any text as LaTeX in ASCII, which needs no package and no particular engine."""

import unicodedata
from itertools import groupby

_TEXT = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After a line's end, LaTeX would take these for its own arguments.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\N{HYPHEN}": "-",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{LEFT SINGLE QUOTATION MARK}": "`",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{LEFT DOUBLE QUOTATION MARK}": "``",
    "\N{RIGHT DOUBLE QUOTATION MARK}": "''",
    "\N{FRACTION SLASH}": "/",
    "\N{LATIN SMALL LETTER DOTLESS I}": r"\i{}",
    "ß": r"\ss{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "Œ": r"\OE{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "§": r"\S{}",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "£": r"\pounds{}",
}
# TeX has no command for a Greek letter that looks like a Latin one.
_SMALL_GREEK = r"""\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o
    \pi \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega"""
_CAPITAL_GREEK = r"""A B \Gamma \Delta E Z H \Theta I K \Lambda M N \Xi O
    \Pi P \Sigma \Sigma T \Upsilon \Phi X \Psi \Omega"""
_MATH = {
    **{chr(0x3B1 + at): name for at, name in enumerate(_SMALL_GREEK.split())},
    **{chr(0x391 + at): rf"\mathrm{{{name}}}" for at, name in enumerate(_CAPITAL_GREEK.split())},
    "\N{MINUS SIGN}": "-",
    "\N{MULTIPLICATION SIGN}": r"\times",
    "\N{N-ARY SUMMATION}": r"\Sigma",
    "\N{INCREMENT}": r"\Delta",
    "\N{PRIME}": "{}'",
    "±": r"\pm",
    "÷": r"\div",
    "·": r"\cdot",
    "°": r"^\circ",
    "≤": r"\leq",
    "≥": r"\geq",
    "≠": r"\neq",
    "≈": r"\approx",
    "∞": r"\infty",
    "√": r"\surd",
    "→": r"\rightarrow",
    "←": r"\leftarrow",
}
# By combining character: grave, acute, circumflex, tilde, macron, breve, dot, diaeresis, ring, double acute,
# caron, dot below and cedilla.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_RAISED_OR_LOWERED = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}


def _command_for(char: str) -> str | None:
    """None if plain LaTeX has no way to print it."""
    if char in _TEXT:
        return _TEXT[char]
    if char in _MATH:
        return f"${_MATH[char]}$"
    if char.isascii():
        return char
    base, *marks = list(unicodedata.normalize("NFD", char))
    if marks:
        command = _command_for(base)
        if command is None or any(mark not in _ACCENTS for mark in marks):
            return None
        for mark in marks:
            command = rf"\{_ACCENTS[mark]}{{{command}}}"
        return command
    # Ligatures, wide letters, the micro sign and raised digits all stand for plainer characters.
    plainer = unicodedata.normalize("NFKC", char)
    if plainer == char or not all(map(_command_for, plainer)):
        return None
    kind = unicodedata.decomposition(char).partition(" ")[0]
    command = in_latex(plainer)
    return f"{_RAISED_OR_LOWERED[kind]}{{{command}}}" if kind in _RAISED_OR_LOWERED else command


def _by_code_points(chars: list[str]) -> str:
    """XeLaTeX and LuaLaTeX print these from the document's font. pdfLaTeX prints their numbers."""
    symbols = "".join(rf'\symbol{{"{ord(char):04X}}}' for char in chars)
    numbers = " ".join(f"U+{ord(char):04X}" for char in chars)
    return rf"{{\ifdefined\Uchar{symbols}\else({numbers})\fi}}"


def in_latex(words: str) -> str:
    pieces = []
    composed = unicodedata.normalize("NFC", words)
    for is_foreign, chars in groupby(composed, lambda char: _command_for(char) is None):
        if is_foreign:
            pieces.append(_by_code_points(list(chars)))
        else:
            pieces += [_command_for(char) or "" for char in chars]
    return "".join(pieces)
