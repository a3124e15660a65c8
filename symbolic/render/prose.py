"""Sentences in which the mathematics is found and set in italics."""

import html
import re
from collections.abc import Callable, Iterator

from symbolic.render.escaping import MATH_GLYPHS, escape_latex, escape_markdown, math_latex

_SIGNS = "=+−<>≤≥≈≠·/→"
_SUBSCRIPT = re.compile(r"_(H|L|W|j|above|m|n)\b")
# Nothing that LaTeX, Markdown or HTML gives a meaning to can be part of mathematics.
_ALLOWED = re.compile(
    rf"(?:[A-Za-z0-9{re.escape(MATH_GLYPHS + _SIGNS)}()\[\],]|(?<=\d)\.|\*(?!\w\*))+"
)
_EDGES = re.compile(r"(.*?)([.,;:]*)", re.DOTALL)
_VERBATIM = re.compile(r"`([^`]+)`")
_STAND_IN = "\ue000"  # a character for private use, which holds the place of a user's text


def verbatim(text: str) -> str:
    """A user's formula or symbol for a sentence, marked so that every format shows it as typed."""
    return "`" + " ".join(text.replace("`", "'").split()) + "`"


def number_text(value: float) -> str:
    """A number for a sentence: in full if it is a short decimal, and else to four digits."""
    text = f"{value:.10g}" if float(f"{value:.10g}") == value else f"{value:.4g}"
    return verbatim(text) if "e" in text else text.replace("-", "−")


def prose_text(text: str) -> str:
    """For the terminal, or a program."""
    return _VERBATIM.sub(r"\1", text)


def _is_math(word: str, before: str, after: str) -> bool:
    bare = _SUBSCRIPT.sub("", word.rstrip(".,;:"))
    if not _ALLOWED.fullmatch(bare) or re.match(r"\(?\d+\([a-z]\)|\(\d+\)$|\(?\*", bare):
        return False
    if bare == "a":  # the article, a case of a theorem, or the slope of the spread
        is_article = word == bare and re.match(r"[^\W\d]{2}|[a-z]\b", after) and after != "and"
        return not is_article and before.lower() != "case"
    letters = re.findall("[A-Za-z]+", bare)
    return bare not in ("A", "I") and all(re.fullmatch("[a-z]?[A-Z]|[a-z]", run) for run in letters)


def _runs(text: str) -> Iterator[tuple[str, bool]]:
    """The text in parts, each with whether it is mathematics."""
    words = text.split()
    marks = map(_is_math, words, ["", *words], [*words[1:], ""])
    run: list[str] = []
    for word, is_math in [*zip(words, marks, strict=True), ("", False)]:
        run += [word] if is_math else []
        joined = " ".join(run)
        is_open = joined.count("(") > joined.count(")")
        if run and (not is_math or (word[-1] in ".,;:" and not is_open)):
            core, after = _EDGES.fullmatch(joined).groups()  # type: ignore[union-attr]
            if is_open and core[0] == "(":
                yield "(", False
                core = core[1:]
            elif core.count(")") > core.count("(") and core[-1] == ")":
                core, after = core[:-1], f"){after}"
            yield core, bool(re.search(r"[^\d.,/() ]", core))
            yield f"{after} ", False
            run = []
        if word and not is_math:
            yield f"{word} ", False


def _joined(text: str) -> list[tuple[str, bool]]:
    parts: list[tuple[str, bool]] = []
    for part, is_math in _runs(text):
        if parts and not is_math and not parts[-1][1]:
            part = parts.pop()[0] + part
        parts.append((part, is_math))
    return parts


def _set(
    text: str, maths: Callable[[str], str], words: Callable[[str], str], typed: Callable[[str], str]
) -> str:
    """Each part of `text` through the function for its kind."""
    text = text.replace(_STAND_IN, "?")
    quoted = iter(_VERBATIM.findall(text))
    pieces = []
    for part, is_math in _joined(_VERBATIM.sub(_STAND_IN, text)):
        first, *rest = part.split(_STAND_IN)
        pieces.append(maths(part) if is_math else words(first))
        pieces += [typed(next(quoted)) + words(after) for after in rest]
    return "".join(pieces).rstrip()


def prose_latex(text: str) -> str:
    """For LaTeX's text mode."""
    return _set(
        text,
        maths=lambda part: rf"\({math_latex(part, inline=True)}\)",
        words=escape_latex,
        typed=lambda part: rf"\texttt{{{escape_latex(part)}}}",
    )


def prose_markdown(text: str) -> str:
    """With mathematics between dollars."""
    return _set(
        text,
        maths=lambda part: f"${math_latex(part, inline=True).strip()}$",
        words=lambda part: escape_markdown(f".{part}.")[1:-1],
        typed=verbatim,
    )


def prose_html(text: str) -> str:
    """With each variable in a `var` element."""

    def marked(match: re.Match[str]) -> str:
        return f"<sub>{match[1]}</sub>" if match[1] else f"<var>{match[0]}</var>"

    letters = re.compile(rf"{_SUBSCRIPT.pattern}|(?<![&a-z])[A-Za-zα-ω]+(?!\w*;)")
    return _set(
        text,
        maths=lambda part: letters.sub(marked, html.escape(part)),
        words=html.escape,
        typed=lambda part: f"<code>{html.escape(part)}</code>",
    )
