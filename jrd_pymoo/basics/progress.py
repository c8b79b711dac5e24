"""A progress bar that short runs never show."""

import sys
from typing import Any


def progress_bar(label: str, total: int, show: bool, done: int = 0) -> Any:
    from tqdm import tqdm

    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    return tqdm(
        desc=label,
        total=total,
        initial=done,
        disable=not show,
        delay=3,
        leave=False,
        miniters=0,
        mininterval=0.2 if on_terminal else 5,
        bar_format="{desc}: {percentage:3.0f}% |{bar:20}| {elapsed}",
    )
