"""Run the command line as a user does."""

import os
import subprocess
import sys

VEBIAS = [sys.executable, "-m", "vebias"]


def run(*words, cwd=None, env=None, program=VEBIAS):
    return subprocess.run(
        [*program, *map(str, words)],
        cwd=cwd,
        env=os.environ | (env or {}),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )


def succeed(*words, **options):
    result = run(*words, **options)
    assert result.returncode == 0, f"{words}\n{result.stdout[-3000:]}\n{result.stderr[-3000:]}"
    return result


def contents(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }
