"""``python -m vebias`` is the ``vebias`` command."""

from vebias.cli import main

if __name__ == "__main__":
    main()
