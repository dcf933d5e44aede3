"""Small pages for tests to run."""

from vebias.runs.sources import notebook_from

HEADER = "---\nkernelspec:\n  display_name: Python 3\n  name: python3\n---\n"


def page_of(*cells):
    blocks = "".join(f"```{{code-cell}}\n{code}\n```\n" for code in cells)
    return notebook_from(f"{HEADER}# Page\n{blocks}")
