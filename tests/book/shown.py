"""Find the commands that the README and the book show, and run them as a reader would."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "book").rglob("*.md"))]

_FENCE = re.compile(r"^```([^\n]*)\n(.*?)^```$", re.S | re.M)
_CAPTION = re.compile(r"\A:caption: ([\w.-]+\.\w+)\n+")


def fenced(page):
    """Give each fenced block's language and text."""
    return [(kind.strip(), text) for kind, text in _FENCE.findall(page.read_text("utf-8"))]


def scripts(page):
    return [text for kind, text in fenced(page) if kind in ("console", "bash", "sh", "shell")]


def input_files(page):
    """Give the blocks whose caption is a file name."""
    found = (_CAPTION.match(text) for kind, text in fenced(page) if kind.startswith("{code-block}"))
    return {caption[1]: caption.string[caption.end() :] for caption in found if caption}


def needs_checkout(script):
    return not all(line.startswith(("vebias ", " ")) for line in script.splitlines() if line)


def shell(script, folder, *, first_on_path=Path(sys.executable).parent, **variables):
    environment = os.environ | variables
    environment["PATH"] = f"{first_on_path}{os.pathsep}{environment['PATH']}"
    for inherited in ("VIRTUAL_ENV", "MAKEFLAGS", "MAKELEVEL", "PYTHONDONTWRITEBYTECODE"):
        environment.pop(inherited, None)
    result = subprocess.run(
        ["bash", "-exc", script],
        cwd=folder,
        env={name: value for name, value in environment.items() if "PYTEST_XDIST" not in name},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert result.returncode == 0, f"{result.stdout[-3000:]}\n{result.stderr[-3000:]}"
    return result.stdout
