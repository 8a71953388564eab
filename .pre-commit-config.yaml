# The hooks run the tools of the active environment, so they fetch nothing. See CONTRIBUTING.md.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix --force-exclude
        language: system
        types: [python]
        require_serial: true
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types: [python]
        require_serial: true
      - id: lint-imports
        name: imports point down the layers
        entry: lint-imports
        language: system
        files: ^(snowroute/.*\.py|pyproject\.toml)$
        pass_filenames: false
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^(snowroute/.*\.py|pyproject\.toml)$
        pass_filenames: false
      - id: merge-conflicts
        name: no merge conflict is left
        entry: "^(<{7}|>{7}) "
        language: pygrep
        types: [text]
