from types import SimpleNamespace

import psutil
import pytest

from capdp.algorithms import limits

V1, V2 = "sys/fs/cgroup/memory", "sys/fs/cgroup"


@pytest.mark.parametrize(
    "files",
    [
        {
            "proc/self/cgroup": "5:cpu:/other\n4:memory:/job\n0::/\n",
            f"{V1}/memory.limit_in_bytes": 2**63 - 4096,
            f"{V1}/job/memory.limit_in_bytes": 1000,
            f"{V1}/job/memory.usage_in_bytes": 400,
            f"{V1}/job/memory.stat": "inactive_file 1\ntotal_inactive_file 100\n",
        },
        {
            "proc/self/cgroup": "0::/slurm/job/step\n",
            f"{V2}/slurm/job/step/memory.max": "max",
            f"{V2}/slurm/job/memory.max": 1000,
            f"{V2}/slurm/job/memory.current": 300,
        },
    ],
)
def test_free_memory_is_the_groups_limit_less_what_is_in_use(tmp_path, monkeypatch, files):
    for name, content in (files | {"proc/meminfo": "MemAvailable: 9000 kB"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(str(content))
    monkeypatch.setattr(limits, "_ROOT", tmp_path)
    assert limits.free_memory() == 700


def test_without_proc_only_available_memory_is_free(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "_ROOT", tmp_path)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=9000, available=700))
    assert limits.free_memory() == 700
