version: "2"
run:
  tests: true
linters:
  default: standard
  enable:
    - forbidigo
  settings:
    forbidigo:
      forbid:
        - pattern: ^(floats\.Sum|mat\.Sum|blas32\.)
          msg: its rounding depends on the slice's address; see internal/ordered
  exclusions:
    rules:
      - linters: [forbidigo]
        path: _test\.go$|^bench/
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
