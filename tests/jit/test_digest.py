import sys

from rtctrl.jit import _digest
from rtctrl.jit._digest import source_digest


def test_an_edit_in_a_nested_folder_changes_the_digest(tmp_path, monkeypatch):
    inner = tmp_path / "outer_package" / "inner"
    inner.mkdir(parents=True)
    for folder in (inner, inner.parent):
        (folder / "__init__.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    digests = set()
    for text in ("GAIN = 1", "GAIN = 2", "GAIN = 1"):
        (inner / "_law.py").write_text(text)
        _digest._content.cache_clear()
        digests.add(source_digest("outer_package"))
    assert len(digests) == 2
    assert "outer_package.inner._law" in sys.modules
