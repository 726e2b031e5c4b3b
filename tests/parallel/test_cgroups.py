"""Limits are read from mock trees of control groups."""

import math

import pytest

from sympy_cones import LimitError
from sympy_cones.parallel import Job, cgroups, memory, require_memory

MB = 1 << 20
NO_LIMIT = 9223372036854771712


@pytest.fixture
def tree(tmp_path, monkeypatch):
    def build(own, kind, files, top="/"):
        mount = tmp_path / "a mount"
        for name, text in files.items():
            (mount / name).parent.mkdir(parents=True, exist_ok=True)
            (mount / name).write_text(f"{text}\n")
        place = str(mount).replace(" ", r"\040")
        (tmp_path / "cgroup").write_text(f"9:name=systemd:/elsewhere\n{own}\n")
        (tmp_path / "mountinfo").write_text(
            f"1 0 0:1 / / rw - ext4 /dev/a rw\n2 1 0:2 {top} {place} rw shared:4 - {kind}\n"
        )
        monkeypatch.setattr(cgroups, "PROCESS", tmp_path)

    return build


def test_a_slurm_job_limits_its_tasks_in_version_2(tree):
    files = {
        "job/memory.max": 300 * MB,
        "job/memory.stat": f"anon {90 * MB}\nfile {200 * MB}\nshmem {10 * MB}\nanon_thp 4096",
        "job/step/memory.max": 250 * MB,
        "job/step/memory.stat": f"anon {10 * MB}",
        "job/step/task/memory.max": "max",
        "other/memory.max": MB,
    }
    tree("0::/job/step/task", "cgroup2 cgroup2 rw", files)
    assert memory.available_memory() == 200 * MB
    with pytest.raises(LimitError, match="160 MB are available"):
        require_memory(190 * MB, "a table")


def test_a_slurm_job_limits_its_tasks_in_version_1(tree):
    files = {
        "memory.limit_in_bytes": NO_LIMIT,
        "job/memory.limit_in_bytes": 300 * MB,
        "job/memory.stat": f"rss 0\ntotal_rss_huge 4096\ntotal_rss {100 * MB}",
        "job/step/memory.limit_in_bytes": NO_LIMIT,
    }
    tree("4:memory:/job/step", "cgroup cgroup rw,memory", files)
    assert memory.available_memory() == 200 * MB


def test_a_container_sees_its_own_group_as_the_top(tree):
    files = {
        "memory.limit_in_bytes": NO_LIMIT,
        "memory.stat": f"hierarchical_memory_limit {64 * MB}\ntotal_rss {MB}",
    }
    tree("4:memory:/pod/box", "cgroup cgroup rw,memory", files, top="/pod/box")
    assert memory.available_memory() == 63 * MB


@pytest.mark.parametrize("own", ["0::/../outside", "nonsense", "4:memory:/"])
def test_a_group_that_is_not_ours_does_not_count(tree, own):
    tree(own, "cgroup2 cgroup2 rw", {"memory.max": MB, "cpu.max": "1000 100000"})
    assert (list(cgroups.memory_left()), cgroups.cpu_quota()) == ([], math.inf)


def test_the_watch_stops_growth_near_the_limit(tree):
    tree("0::/a", "cgroup2 cgroup2 rw", {"a/memory.max": 99 * MB, "a/memory.stat": "anon 0"})
    watch = memory.MemoryWatch()
    watch.look()
    block = b"x" * (64 * MB)
    with pytest.raises(LimitError, match="99 MB are left"):
        watch.look()
    del block


def test_the_least_quota_counts_in_version_2(tree):
    tree("0::/a/b", "cgroup2 none rw", {"a/cpu.max": "25000 50000", "a/b/cpu.max": "max 100000"})
    assert cgroups.cpu_quota() == 0.5
    assert Job().workers(100) == 1


def test_no_thread_spins_without_a_whole_core_of_quota(tree):
    files = {"a/cpu.cfs_quota_us": 150000, "a/cpu.cfs_period_us": 100000}
    tree("1:cpu,cpuacct:/a/b", "cgroup x rw,cpu,cpuacct", files | {"a/b/cpu.cfs_quota_us": -1})
    assert cgroups.cpu_quota() == 1.5
    with Job(4) as job:
        assert job.shared_loop(100).size == 1
