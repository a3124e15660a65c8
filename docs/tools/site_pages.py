"""MkDocs hooks: the README as the front page, the API reference, and typeset mathematics."""

import html
import importlib
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
PACKAGES = ("blendstaff", "symbolic", "numeric", "proofs_check")
OUTSIDE_DOCS = ("LICENSE", "CITATION.cff", "examples/from_a_density.ipynb")
_FORMULA = re.compile(r'<(span|div) class="arithmatex">\s*\\[(\[](.*?)\\[)\]]\s*</\1>', re.DOTALL)


def _escaped(text: str) -> str:
    """Outside code, where * and < are the mathematics' own."""
    parts = re.split(r"(`[^`]*`)", text)
    parts[::2] = [re.sub(r"[*\[$]", r"\\\g<0>", part).replace("<", "&lt;") for part in parts[::2]]
    return "".join(parts)


def _docstring(value: object) -> Iterator[str]:
    text, prompt, example = (inspect.getdoc(value) or "").partition(">>> ")
    for block in text.strip().split("\n\n"):
        title, _, body = block.partition(":\n")
        if title in ("Args", "Attributes"):
            entries = (entry.partition(": ") for entry in re.split(r"\n(?=    \S)", body))
            yield f"**{title}**"
            yield "\n".join(
                f"- `{name.strip()}`: {_escaped(' '.join(said.split()))}"
                for name, _, said in entries
            )
        elif title in ("Returns", "Yields", "Raises"):
            yield f"**{title}:** {_escaped(' '.join(body.split()))}"
        else:
            yield _escaped(block)
    if example:
        yield f"```pycon\n{prompt}{example}\n```"


def _call(name: str, function: Any) -> str:
    signature = inspect.signature(function)
    bare = [
        each.replace(annotation=each.empty)
        for each in signature.parameters.values()
        if each.name != "self"
    ]
    return f"`{name}{inspect.Signature(bare)}`"


def _entry(name: str, value: Any) -> Iterator[str]:
    yield f"### {name}"
    if inspect.isfunction(value):
        yield _call(name, value)
    yield from _docstring(value)
    members = inspect.getmembers_static(value) if inspect.isclass(value) else []
    for key, member in members:
        function = getattr(member, "fget", None) or getattr(member, "func", member)
        if key[0] != "_" and inspect.isfunction(function):
            yield _call(f".{key}", member) if function is member else f"`.{key}`"
            yield from _docstring(function)


def reference() -> str:
    """Each public name, under the first package that lists it."""
    blocks, seen = ["# API reference"], set()
    for package in map(importlib.import_module, PACKAGES):
        blocks.append(f"## {package.__name__}")
        for name in sorted(set(package.__all__) - seen, key=str.lower):
            if callable(value := getattr(package, name)):
                blocks += _entry(name, value)
        seen.update(package.__all__)
    return "\n\n".join(blocks)


def on_files(files: Files, config: Any) -> Files:
    readme = (ROOT / "README.md").read_text("utf-8").replace("](docs/", "](")
    for name, content in (("index.md", readme), ("reference.md", reference())):
        files.append(File.generated(config, name, content=content))
    for name in OUTSIDE_DOCS:
        files.append(File.generated(config, name, abs_src_path=str(ROOT / name)))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    for name in OUTSIDE_DOCS:
        markdown = markdown.replace(f"](../{name})", f"]({name})")
    return markdown


def on_page_content(content: str, **_: Any) -> str:
    """MathML needs no script, so the site reads the same offline."""

    def typeset(match: re.Match[str]) -> str:
        tag = match[1]
        latex = html.unescape(match[2]).replace("[1.5ex]", "")  # site.css spaces the rows
        math = convert(latex, display="block" if tag == "div" else "inline")
        return f'<{tag} class="arithmatex">{math}</{tag}>'

    return _FORMULA.sub(typeset, content)
