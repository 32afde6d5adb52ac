"""Text that shows as it is in Markdown and in LaTeX, on one line."""

import re

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
# Plain already: an underscore within a word, and brackets that make no link, as in bounds on δ.
_MARKDOWN = re.compile(
    r"""[\\`*|<$~&^]
    | (?<![^\W_])_ | _(?![^\W_])
    | (?<=\])[(\[] | \[(?=\^)  # links and footnotes
    | :(?=//) | (?<=www)\.  # a bare address would swallow the backslashes after it
    | \B:(?=[\w+-]+:)  # emoji
    """,
    re.VERBOSE,
)
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]"},
    **{character: f"${character}$" for character in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "δ": r"$\delta$",
    "≥": r"$\geq$",
    "…": r"\dots{}",
}
_LIGATURE = re.compile(r"([-',])(?=\1)")


def escape_markdown(text: str) -> str:
    """For use after the start of a line."""
    return _MARKDOWN.sub(r"\\\g<0>", _CONTROLS.sub(" ", text))


def escape_latex(text: str) -> str:
    escaped = "".join(_LATEX.get(character, character) for character in _CONTROLS.sub(" ", text))
    return _LIGATURE.sub(r"\1{}", escaped)
