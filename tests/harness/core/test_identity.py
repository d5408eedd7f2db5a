from capdp.algorithms.sources import ROOT, closure
from capdp.harness.core import identity


def test_the_fingerprint_covers_every_file_that_a_measuring_process_imports(monkeypatch):
    digested = []
    monkeypatch.setattr(identity, "digest", digested.extend)
    identity.installed_code.__wrapped__()
    imported = closure(ROOT / "harness/run/child/__main__.py")
    assert ROOT / "harness/core/rows.py" in imported
    assert imported <= set(digested)
