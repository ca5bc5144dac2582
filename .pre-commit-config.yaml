# The hooks run the tools that `make setup` installed, so they agree with CI.
repos:
  - repo: local
    hooks:
      - id: ruff
        name: ruff
        entry: .venv/bin/ruff check --fix
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format
        language: system
        types: [python]
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        types_or: [python, pyi]
        pass_filenames: false
      - id: import-linter
        name: import-linter
        entry: .venv/bin/lint-imports --no-cache
        language: system
        types: [python]
        pass_filenames: false
      - id: cython-lint
        name: cython-lint
        # It looks for pycodestyle on the PATH.
        entry: env PATH=.venv/bin cython-lint
        language: system
        types: [cython]
      - id: biome
        name: biome
        entry: make lint-js ARGS=--write
        language: system
        types_or: [javascript, css]
        pass_filenames: false
