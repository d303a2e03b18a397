"""Reading a table of cases as people save it. ``counts.py`` puts the steps in order."""
