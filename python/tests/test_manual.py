"""The Python of every page runs as it stands."""

import doctest
import re
import subprocess
import sys

import tourbound


def test_the_pages(checkout, tmp_path, monkeypatch):
    (tmp_path / "instances").symlink_to(checkout / "instances")
    monkeypatch.chdir(tmp_path)
    count = 0
    for page in [checkout / "README.md", *(checkout / "docs").glob("*.md")]:
        names = {}
        for block in re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL):
            if "__main__" not in block:
                exec(compile(block, str(page), "exec"), names)
                count += 1
    assert count >= 4


def test_the_cluster_example_as_a_script(checkout, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (checkout / "docs/python.md").read_text(), re.DOTALL)
    (script,) = (block for block in blocks if "distributed" in block)
    # The dashboard would otherwise listen on a fixed port of every interface.
    settings = 'Client(host="127.0.0.1", dashboard_address="127.0.0.1:0", '
    (tmp_path / "example.py").write_text(script.replace("Client(", settings))
    assert "farthest-insertion" in subprocess.check_output(
        [sys.executable, tmp_path / "example.py"], text=True, timeout=300
    )


def test_the_docstring():
    assert tuple(doctest.testmod(tourbound)) == (0, 2)
