"""The stubs, the docstrings and the manual."""

import ast
import doctest
import inspect
import json
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import haulproof


def test_the_stubs_agree_with_the_module():
    words = [sys.executable, "-m", "mypy.stubtest", "haulproof._native"]
    ended = subprocess.run(words, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout + ended.stderr


def test_everything_public_has_a_docstring():
    for name in haulproof.__all__:
        item = getattr(haulproof, name)
        assert item.__doc__, name
        if inspect.isclass(item) and not issubclass(item, BaseException):
            for member, value in inspect.getmembers(item, inspect.isroutine):
                assert member.startswith("_") or value.__doc__, (name, member)
    assert doctest.testmod(haulproof.builder, globs=vars(haulproof)) == (0, 5)


def test_it_needs_no_other_package_and_has_the_version_of_the_command():
    others = {"numpy", "pandas", "pyjobshop", "pyvrp", "typing_extensions"}
    code = f"import sys; from haulproof import *; print({others} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
    version = subprocess.check_output([sys.executable, "-m", "haulproof", "--version"], text=True)
    assert version.split() == ["haulproof", haulproof.__version__]


def test_every_file_states_one_version(root):
    for file in ["Cargo.toml", "CITATION.cff"]:
        stated = re.search(r'^version(?: =|:) "(.*)"', (root / file).read_text(), re.MULTILINE)
        assert stated[1] == haulproof.__version__


def python_blocks(page):
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)
    assert blocks
    return blocks


@pytest.mark.parametrize(
    "page", ["README.md", "docs/python.md", "docs/tutorial.md", "docs/certificates.md"]
)
def test_the_code_of_the_manual_runs(root, page, capfd):
    exec(compile("\n".join(python_blocks(root / page)), page, "exec"), {"__name__": "__main__"})
    assert capfd.readouterr().err == ""


def test_each_recipe_of_the_cookbook_runs_by_itself(root):
    page = root / "docs/cookbook.md"
    recipes = python_blocks(page)
    without_bridge = [recipe for recipe in recipes if "pyvrp" not in recipe]
    assert len(without_bridge) == page.read_text().count("```rust")
    for recipe in recipes:
        exec(compile(recipe, page, "exec"), {"__name__": "__main__"})


def test_the_tutorial_and_the_cookbook_pass_strict_mypy(root):
    programs = {"tutorial.py": "\n".join(python_blocks(root / "docs/tutorial.md"))}
    for number, recipe in enumerate(python_blocks(root / "docs/cookbook.md")):
        programs[f"recipe_{number}.py"] = recipe
    for name, code in programs.items():
        Path(name).write_text(code)
    words = [sys.executable, "-m", "mypy", "--strict", *programs]
    ended = subprocess.run(words, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout + ended.stderr


def test_the_tutorial_indexes_nothing_by_a_string(root):
    for node in ast.walk(ast.parse("\n".join(python_blocks(root / "docs/tutorial.md")))):
        if isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Constant):
            assert not isinstance(node.slice.value, str), ast.unparse(node)


def test_the_notebook_is_the_tutorial(root):
    notebook_of = runpy.run_path(root / "scripts/notebook.py")["notebook_of"]
    expected = notebook_of((root / "docs/tutorial.md").read_text())
    stored = json.loads((root / "examples/tutorial.ipynb").read_text())
    assert stored == expected, "run scripts/notebook.py"
