r"""From a notebook's cells to slides, by Jupyter's standard `slideshow` metadata.

A cell's `slide_text`, if it has one, is shown, and its prose goes to the notes. In that text,

    ---              starts another slide, and   . . .   waits for the next press;
    {output}         is the cell's outputs, and {output 2} only the second;
    {code}           is its code;
    {equation 1}, {list 1}, {table 1} and {question 1} are those parts of its own text.

A cell tagged `gist` shows only its headings, its displayed equations and its bold sentences.
"""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

_PARTS = {
    "equation": r"^\$\$\n.*?\n\$\$",
    "list": r"(?:^(?:- |\d+\. )[^\n]*\n?)+",
    "table": r"(?:^\|[^\n]*\n?)+",
    "question": r"^\*\*\d+\.\*\*.*?</details>",
}
_ANSWER = re.compile(r"<details>\s*(?:<summary>.*?</summary>)?(.*?)</details>", re.DOTALL)
_MARK = re.compile(r"^(---|\. \. \.|\{output(?: \d+)?\})[ \t]*$", re.MULTILINE)
_TAGGED = re.compile(
    r"^#+ [^\n]*|^\$\$\n.*?\n\$\$|\*\*[A-Z][^*\n]{40,}\?\*\*", re.MULTILINE | re.DOTALL
)
_GIST = re.compile(r"^#+ [^\n]*|^\$\$\n.*?\n\$\$|\*\*(?:(?!\*\*).)+\*\*", re.MULTILINE | re.DOTALL)


class Part(NamedTuple):
    cell: Any
    text: str = ""
    outputs: slice | None = None


@dataclass
class Slide:
    steps: list[list[Part]] = field(default_factory=lambda: [[]])  #: what each press adds
    notes: list[Part] = field(default_factory=list)


def _filled_in(cell: Any, text: str) -> str:
    def part(mark: re.Match[str]) -> str:
        found = re.findall(_PARTS[mark[1]], cell.source, re.MULTILINE | re.DOTALL)
        if not 1 <= int(mark[2]) <= len(found):
            raise ValueError(
                f"a slide asks for {mark[0]}, but its cell, {cell.source[:40]!r}, has {len(found)}"
            )
        # A deck may skip questions, and an equation has left the sentence that it ended.
        return re.sub(r"^\*\*\d+\.\*\* |(?<= )[,.](?=\n\$\$$)", "", found[int(mark[2]) - 1])

    text = re.sub(rf"^\{{({'|'.join(_PARTS)}) (\d+)\}}$", part, text, flags=re.MULTILINE)
    text = text.replace("{code}", f"```python\n{cell.source}\n```")
    # An answer waits for the next press, and so does whatever follows it.
    return _ANSWER.sub(
        lambda m: "\n. . .\n" + re.sub(r"(?m)^", "> ", m[1].strip()) + "\n. . .\n", text
    )


def _gist(prose: str) -> str:
    """The headings, equations and bold sentences. Each heading starts a slide."""
    kept = []
    for part in _GIST.findall(prose):
        if part.startswith("#"):
            kept.append(re.sub(r"^###+", "##", part))
            if len(kept) > 1:
                kept.insert(-1, "---")
        elif part.startswith("$$"):
            kept.append(re.sub(r"(?<= )[,.](?=\n\$\$$)", "", part))  # it has left its sentence
        elif part[-3] in ".?!:" and len(part.split()) > 3:  # not a bold term or a run-in heading
            kept.append(part[2:-2])
    return "\n\n".join(kept)


def _type_and_text(cell: Any, by_tags: bool, is_marked: bool) -> tuple[str, str]:
    kind = cell.metadata.get("slideshow", {}).get("slide_type", "")
    text = "\n".join(cell.metadata.get("slide_text", [])) or (
        "{output}" if cell.cell_type == "code" else cell.source
    )
    if "gist" in cell.metadata.get("tags", []) and text == cell.source:
        text = _gist(text)
    if cell.cell_type == "code" and "{output" not in text and "{code}" not in text:
        text += "\n{output}"
    if kind or (is_marked and not by_tags):
        return kind or "-", text
    # With no slide types, as in the first release, each heading and each picture starts a slide.
    if by_tags and "lecture" not in cell.metadata.get("tags", []):
        return "notes", text
    if cell.cell_type == "code":
        has_picture = any("image/png" in output.get("data", {}) for output in cell.outputs)
        return "picture" if has_picture or cell.source.startswith("explore(") else "-", text
    if by_tags:
        kept = [
            section
            if re.match(r"#+ (Check|Recap|Predict|Your turn)", section)
            else "\n\n".join(_TAGGED.findall(section))
            for section in re.split(r"(?m)^(?=#+ )", text)
        ]
        text = "\n\n".join(kept)
    return "-", re.sub(r"(?m)^(?=#+ )", "\n---\n", text)


def outline(notebook: Any) -> list[Slide]:
    by_tags = any("lecture" in cell.metadata.get("tags", []) for cell in notebook.cells)
    is_marked = any(cell.metadata.get("slideshow", {}).get("slide_type") for cell in notebook.cells)
    slides = [Slide()]
    for cell in notebook.cells:
        kind, text = _type_and_text(cell, by_tags, is_marked)
        if kind == "skip" or cell.cell_type == "raw":
            continue
        start = {"slide": "---", "subslide": "---", "picture": "---", "fragment": ". . ."}.get(
            kind, ""
        )
        touched = slides[-1:] if kind == "notes" else []
        for piece in [] if kind == "notes" else [start, *_MARK.split(_filled_in(cell, text))]:
            if piece == "---":
                slides.append(Slide())
            elif piece == ". . .":
                slides[-1].steps.append([])
            elif piece.strip():
                part = Part(cell, piece)
                if found := re.fullmatch(r"\{output ?(\d*)\}", piece):
                    part = Part(
                        cell,
                        outputs=slice(int(found[1]) - 1, int(found[1]))
                        if found[1]
                        else slice(None),
                    )
                slides[-1].steps[-1].append(part)
                touched += [] if touched and touched[-1] is slides[-1] else slides[-1:]
        if cell.cell_type == "markdown" and (kind == "notes" or text != cell.source):
            for slide in touched or slides[-1:]:
                slide.notes.append(Part(cell, cell.source))
        if kind == "picture":
            slides.append(Slide())
    return slides
