# The same requirements as pyproject.toml, with the compiled libraries from conda-forge.
name: vebias
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - matplotlib>=3.9
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2
  - pyarrow>=17
  - scipy>=1.14
  - pip
  - pip:
      - charset-normalizer>=3.3
      - filelock>=3.13
      - ipykernel>=6.29
      - jupyter-book>=1.0.4,<2
      - jupyter-client>=8
      - jupytext>=1.16
      - nbval>=0.11
      - openpyxl>=3.1
      - papermill>=2.6
      - platformdirs>=4
      - pyyaml>=6
      - rich>=13
      - sphinx-mathjax-offline>=0.0.2
      - tqdm>=4.66
      - typer>=0.15
      - --editable .
