"""A progress bar for long cells."""

from collections.abc import Iterable

from tqdm.auto import tqdm

from .figures import building_site


def progress_bar(items: Iterable, total: int | None = None) -> Iterable:
    """Show a bar while ``items`` are consumed, in Jupyter or a terminal.

    Pass it as ``progress=hl.progress_bar``. It leaves nothing on the site's pages.

    Parameters
    ----------
    items : iterable
    total : int, optional
        How many there are, if ``len(items)`` cannot say.
    """
    return tqdm(items, total=total, leave=False, disable=building_site())
