"""Plain text, made safe for Markdown and for pdfLaTeX."""

import re
import unicodedata

_GREEK = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "ζ": "zeta",
    "η": "eta", "θ": "theta", "κ": "kappa", "λ": "lambda", "μ": "mu", "ν": "nu", "ξ": "xi",
    "ρ": "rho", "σ": "sigma", "τ": "tau", "ℓ": "ell", "φ": "varphi", "Φ": "Phi",
    "ω": "omega", "Δ": "Delta", "Ξ": "Xi", "Π": "Pi", "Λ": "Lambda", "Σ": "Sigma",
    "≠": "neq",
    "≤": "leq", "≥": "geq", "≈": "approx", "·": "cdot", "→": "to", "∞": "infty", "∂": "partial",
}  # fmt: skip
_MATH = {
    **{glyph: f"\\{name}" for glyph, name in _GREEK.items()},
    **{chr(0x2080 + digit): f"_{digit}" for digit in range(10)},
    **{"ᵢ": "_i", "ⱼ": "_j", "⁺": "^+", "′": "'", "″": "''", "−": "-", "<": "<", ">": ">"},
    **{"|": "|", "⁻¹": "^{-1}", "²": "^2", "⁻": "^-", "√": r"\surd"},
}
_ACCENTS = {"\u0302": r"\hat", "\u0303": r"\tilde", "\u0304": r"\bar"}  # as in n̂, ñ and n̄
MATH_GLYPHS = "".join(glyph for glyph in (*_MATH, *_ACCENTS) if not glyph.isascii())
_TEXT = {
    **{special: f"\\{special}" for special in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"…": r"\dots{}", "[": "{[}", "]": "{]}"},
}
_SUBSCRIPT = re.compile(r"\b([A-Zλ])_(H|L|W|j|above)\b")
_DERIVATIVE = re.compile(r"([∂d][^\s/]+)/([∂d][^\s/]+)")
_TOKEN = re.compile(rf"{_SUBSCRIPT.pattern}|⁻¹|[A-Za-zα-ωΠ][{''.join(_ACCENTS)}]|.", re.DOTALL)


def escape_markdown(text: str) -> str:
    """Text that no renderer will take for markup, a table rule or mathematics."""
    return re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", " ".join(text.split()))


def _symbol(match: re.Match[str]) -> str | None:
    if match[1]:
        return rf"{_MATH.get(match[1], match[1])}_\mathrm{{{match[2]}}}"
    if len(match[0]) == 2 and (accent := _ACCENTS.get(match[0][1])):
        return accent + _MATH.get(match[0][0], f" {match[0][0]}")
    return _MATH.get(match[0])


def math_latex(label: str, *, inline: bool = False) -> str:
    """One of our own labels, such as "γ₃*" or "∂Π̄/∂n", for math mode."""
    label = label if inline else _DERIVATIVE.sub(r"\\frac{\1}{\2}", label)
    label = re.sub(r"(?<![\\_\w])[a-z]{4,}\b", r"\\text{\g<0>}", label)
    marked = _TOKEN.sub(
        lambda match: f"{symbol} " if (symbol := _symbol(match)) else match[0], label
    )
    marked = re.sub(r"\\surd (\w(?:_[ij])?)", r"\\sqrt{\1}", marked)
    return re.sub(r" (?=[_^'()/ }])", "", marked.replace("*", r"^{\ast}"))


def escape_latex(text: str) -> str:
    """Text for LaTeX, with Greek letters, subscripts and signs set as mathematics."""

    def translate(match: re.Match[str]) -> str:
        if symbol := _symbol(match):
            return rf"\({symbol}\)"
        plain = (
            unicodedata.normalize("NFKD", match[0].replace("–", "--"))
            .encode("ascii", "ignore")
            .decode()
            or "?"
        )
        return "".join(
            _TEXT.get(letter, letter if letter.isprintable() else " ") for letter in plain
        )

    return _TOKEN.sub(translate, text)
