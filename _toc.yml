format: jb-book
root: book/welcome
parts:
  - caption: Primer
    chapters:
      - file: chapters/primer/model
      - file: chapters/primer/inference
      - file: chapters/primer/counts
  - caption: Escobar 2020
    chapters:
      - file: chapters/escobar/model
      - file: chapters/escobar/replication
  - caption: Reference
    chapters:
      - file: book/ledger
      - file: book/notation
      - file: book/data
      - file: book/api
      - file: book/references
