"""Arbitrary text, written so that no format takes it for markup."""

import re

_LETTERS = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
GREEK = {c: rf"\{name}" for c, name in zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _LETTERS.split())}
_MATH = {
    **GREEK,
    **{c: f"{{}}_{k}" for k, c in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{c: f"{{}}^{k}" for k, c in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{"≥": r"\geq", "≤": r"\leq", "≠": r"\neq", "∞": r"\infty", "′": "{}'", "−": "-", "‖": r"\|"},
    **{c: c for c in "<>|"},
}
_LATEX = {
    **{c: rf"\ensuremath{{{code}}}" for c, code in _MATH.items()},
    **{c: rf"\{c}" for c in "#$%&{}"},
    **{c: rf"\texttt{{\symbol{{{ord(c)}}}}}" for c in '\\^~_"`'},
    **{c: f"{{{c}}}" for c in "[]"},
}


def as_text(text: str) -> str:
    """On one line, with control characters spelled out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text.replace("\n", " "))


def as_markdown(text: str) -> str:
    def entity(match: re.Match[str]) -> str:
        code = f"&#{ord(match[0])};"
        # MathJax reads the rendered page, but skips code.
        return f"<code>{code}</code>" if match[0] in "$\\" else code

    return re.sub(r"[\\`*_{}\[\]<>&#|~$@]|^[-+]|:(?=\S)|(?<=www)\.", entity, as_text(text))


def as_latex(text: str) -> str:
    """For pdflatex without font packages: a character that it lacks is shown by its code."""
    return "".join(_LATEX.get(c, c if c.isascii() else f"(U+{ord(c):04X})") for c in as_text(text))
