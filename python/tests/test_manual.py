"""The Python of every page runs as it stands."""

import doctest
import re

import tourbound


def test_the_pages(checkout, tmp_path, monkeypatch):
    (tmp_path / "instances").symlink_to(checkout / "instances")
    monkeypatch.chdir(tmp_path)
    count = 0
    for page in [checkout / "README.md", *(checkout / "docs").glob("*.md")]:
        names = {}
        for block in re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL):
            # These need a cluster, for which test_executors.py stands in.
            if "distributed" not in block:
                exec(compile(block, str(page), "exec"), names)
                count += 1
    assert count >= 4


def test_the_docstring():
    assert tuple(doctest.testmod(tourbound)) == (0, 2)
