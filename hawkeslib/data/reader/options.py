"""The values that `read_counts` accepts. The command reads them without pandas."""

CHOICES = {
    "kind": ("new", "totals", "cases"),
    "date_order": ("dmy", "mdy", "ymd"),
    "duplicates": ("sum", "first", "last"),
    "falls": ("missing", "zero", "backdate"),
    "missing": ("keep", "zero"),
    "decimal": (".", ","),
}
