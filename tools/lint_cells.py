"""Run ruff on the code cells of every page. Extra arguments go to ruff."""

import subprocess
import sys
import tempfile
from pathlib import Path

import jupytext

ROOT = Path(__file__).resolve().parents[1]


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        for page in [*ROOT.glob("book/*.md"), *ROOT.glob("chapters/*/*.md")]:
            if "{code-cell}" in page.read_text("utf-8"):
                name = f"{page.parent.name}-{page.stem}.ipynb"
                jupytext.write(jupytext.read(page), Path(folder) / name)
        ruff = [sys.executable, "-m", "ruff", "check", "--no-cache"]
        config = ["--config", str(ROOT / "pyproject.toml")]
        return subprocess.call([*ruff, *config, *sys.argv[1:], "."], cwd=folder)


if __name__ == "__main__":
    sys.exit(main())
