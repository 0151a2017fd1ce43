"""Any text as LaTeX that plain pdflatex sets, and how wide it comes out."""

from __future__ import annotations

import re
import unicodedata
from itertools import groupby

from fas.report.names import with_minus_signs

_BREAK = "\N{ZERO WIDTH SPACE}"
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi _ pi rho _ "
    "sigma tau upsilon phi chi psi omega"
)
_CAPITALS = "Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega"
_SIGNS = "× times ± pm · cdot ≤ leq ≥ geq ≈ approx → to † dagger µ mu"
_LETTERS = "ß ss ø o Ø O ł l Ł L æ ae Æ AE œ oe Œ OE ı i"
_T1_LETTERS = "ð dh Ð DH đ dj Đ DJ þ th Þ TH ŋ ng Ŋ NG"
_IN_T1 = r"{\fontencoding{T1}\selectfont %s}"  # LaTeX's default encoding lacks some letters, and the ogonek


def _commands(pairs: str, form: str) -> dict[str, str]:
    return {character: form % f"\\{name}" for character, name in re.findall(r"(\S) (\w+)", pairs)}


_LATEX = {
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    **{mark: "{" + mark + "}" for mark in "[]*"},  # after \\ they would be read as its options
    **{chr(0x3B1 + k): f"$\\{name}$" for k, name in enumerate(_GREEK.split()) if name != "_"},
    **_commands(f"{_CAPITALS} {_SIGNS}", "$%s$"),
    **_commands(_LETTERS, "%s{}"),
    **_commands(_T1_LETTERS, _IN_T1),
    **_commands(r"\ textbackslash ~ textasciitilde ^ textasciicircum < textless > textgreater", "%s{}"),
    **_commands(f"| textbar … dots {_BREAK} allowbreak", "%s{}"),
    **{'"': r'\texttt{"}', "“": "``", "”": "''", "‘": "`", "’": "'", "–": "--", "—": "---"},
    **{"−": "$-$", "°": r"$^\circ$", "²": "$^2$", "₀": "$_0$"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
) | {"\u0326": "textcommabelow", "\u0328": "k"}


def latex_text(text: str, room_pt: float) -> str:
    """A word that is wider than the room may break anywhere. A character without a glyph shows its code."""
    words = with_minus_signs(unicodedata.normalize("NFC", text)).split(" ")
    text = " ".join(word if width_pt(word) <= room_pt else _BREAK.join(word) for word in words)
    parts = []
    for is_cjk, group in groupby(text, lambda each: unicodedata.east_asian_width(each) in "WF"):
        run = "".join(group)
        plain = (" " if is_cjk else "").join(_command(each) or f"(U+{ord(each):04X})" for each in run)
        # The packages for Chinese, Japanese and Korean all define that command.
        parts.append(rf"\ifdefined\CJKfamily {run}\else {plain}\fi{{}}" if is_cjk else plain)
    return "".join(parts)


def _command(character: str) -> str | None:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if not letter.isascii() or not _ACCENTS.keys() >= set(accents):
        return None
    for accent in accents:
        letter = f"\\{_ACCENTS[accent]}{{{letter}}}"
    return _IN_T1 % letter if "\u0328" in accents else letter


def width_pt(text: str) -> float:
    """No less than it takes in Times at 8 pt, the type of IEEEtran's tables."""

    def width(character: str) -> float:
        if character in " .,:;()fijlrt":
            return 2.7
        if character.isascii() and character not in "mw" and (character.islower() or character.isdigit()):
            return 4.0
        if _command(character) is None:
            return 42.0  # as its code point
        return 8.0 if character in "MWÆŒ…—→" else 6.8

    return sum(map(width, with_minus_signs(text)))
