import ctypes
from types import SimpleNamespace

import pytest

from netrel_cli.support.host import machine_memory


@pytest.mark.parametrize(
    ("membership", "tree", "name"),
    [
        ("0::/slurm/job/step\n", "", "memory.max"),
        ("5:cpu:/\n4:hugetlb,memory:/slurm/job/step\n", "memory", "memory.limit_in_bytes"),
    ],
)
def test_the_limit_of_a_nested_control_group_counts(tmp_path, membership, tree, name):
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(membership)
    step = tmp_path / "sys/fs/cgroup" / tree / "slurm/job/step"
    step.mkdir(parents=True)
    for folder, limit in ((step, "max"), (step.parent, "1000000"), (step.parent.parent, "9000000")):
        (folder / name).write_text(f"{limit}\n")
    assert machine_memory(tmp_path) == 850_000


def test_windows_has_a_limit_too(tmp_path, monkeypatch):
    def fill(status):
        length, total_physical = ctypes.c_uint32.from_buffer(status), ctypes.c_uint64.from_buffer(status, 8)
        total_physical.value = 2_000_000
        return length.value == ctypes.sizeof(status) == 64

    monkeypatch.delattr("os.sysconf", raising=False)
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=fill)), False)
    assert machine_memory(tmp_path) == 1_700_000
