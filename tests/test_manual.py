"""
The examples of the README and the manual give the output that they show.

A ``sage`` block is a Sage session, and a ``console`` block a shell session with
``pseries-basis``. The blocks of a page share their names and their folder. Both compare as
doctests do: ``...`` matches anything, and so does one run of white space another.
"""

import ast
import doctest
import importlib
import importlib.util
import io
import re
import shlex
import warnings
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

import pseries_basis
from pseries_basis import cli

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(?:sage|console)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
EXAMPLE = re.compile(
    r"^(sage:|\$) (.*\n(?:\.\.\.\.: .*\n)*)((?:(?!sage: |\$ ).*\n)*)", re.MULTILINE
)


def sage_names():
    try:
        return dict(vars(importlib.import_module("sage.all")))
    except ImportError:
        return dict(vars(importlib.import_module("sage.all__sagemath_symbolics")))


class Session:
    def __init__(self):
        self.names, self.status = sage_names(), 0

    def sage(self, source, expected):
        from sage.repl.preparse import preparse

        tree = ast.parse(preparse(source.replace("\n....: ", "\n")))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = lambda message, *_, **__: print(f"UserWarning: {message}")
            try:
                exec(compile(ast.Interactive(tree.body), "<manual>", "single"), self.names)
            except Exception as error:
                print(f"Traceback (most recent call last):\n...\n{type(error).__name__}: {error}")

    def shell(self, source, expected):
        # Sage has started already, so the command runs in this process.
        command, *arguments = shlex.split(source)
        if command == "pseries-basis":
            self.status = cli.main(arguments)
        elif [command, *arguments] == ["echo", "$?"]:
            print(self.status)
        elif command == "cat":  # this is how a page supplies a file
            Path(*arguments).write_text(expected)
            print(expected, end="")
        else:
            raise ValueError(f"{command} cannot be tested; show it in an sh block")

    def run(self, prompt, source, expected):
        """The output, or ``None`` for an example whose optional module is absent."""
        optional = re.search(r"# optional - (\w+)", source)
        if optional and not importlib.util.find_spec(optional[1]):
            return None
        with io.StringIO() as output, redirect_stdout(output), redirect_stderr(output):
            (self.shell if prompt == "$" else self.sage)(source, expected)
            return output.getvalue()


def matches(expected, got):
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    return got is None or doctest.OutputChecker().check_output(expected, got, flags)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_give_the_output_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, session, faults = page.read_text(encoding="utf-8"), Session(), []
    assert not re.search(r"^ *sage: ", BLOCK.sub("", text), re.MULTILINE), "an untested example"
    for block in BLOCK.findall(text):
        for prompt, source, expected in EXAMPLE.findall(block):
            got = session.run(prompt, source, expected)
            if not matches(expected, got):
                faults.append(f"{prompt} {source}Expected:\n{expected}Got:\n{got}")
    assert not faults, "\n".join(faults)


def test_the_api_page_lists_the_public_names():
    text = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\.\. auto(?:class|function|exception):: (\w+)$", text, re.MULTILINE)
    assert sorted(listed) == sorted(pseries_basis.__all__)
