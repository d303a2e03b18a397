"""The top layer: figures, widgets, the ledger and the site build."""
