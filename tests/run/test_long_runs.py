"""What is said about long work, and how many cores it takes."""

import math

import pytest

import pyfastball as pf
from pyfastball._run import machine, progress
from validation import matrices

WOMEN = matrices.real("southern_women")


class Stop(Exception):
    pass


@pytest.mark.parametrize("rng", [1, pf.RStream(1)])
def test_days_of_work_are_announced_before_they_start(rng, capsys, monkeypatch):
    def stop(*_):
        raise Stop

    monkeypatch.setattr(progress.Progress, "advance", stop)
    plan = pf.Plan(10**4, "columns")
    monkeypatch.setattr("pyfastball._null_model.model.is_long_enough", lambda *_: True)
    with pytest.raises(Stop):
        pf.fdsm(WOMEN, trials=10**10, trades=plan, rng=rng)
    said = capsys.readouterr().err
    assert "10,000,000,000 trials will take about" in said and "days. " in said and "pass" in said


def test_a_log_gets_a_notice_and_an_occasional_line(capsys, monkeypatch):
    clock = iter(range(0, 10**4, 10))
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(clock))
    for quiet in (False, True):
        with progress.progress_bar(False if quiet else None, "job", "steps") as bar:
            bar.expect(100, 0, "Take fewer.")
            for _ in range(100):
                bar.advance(1)
        lines = capsys.readouterr().err.splitlines()
        if quiet:
            assert not lines
        else:
            assert lines[0] == "pyfastball job: 100 steps will take about 17 minutes. Take fewer."
            assert lines[1] == "pyfastball job: 6 of 100 steps after 70 seconds" and len(lines) < 15


def test_an_estimate_is_of_the_stage_in_hand_and_is_mended_by_its_pace(capsys, monkeypatch):
    clock = iter(range(0, 10**4, 10))
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(clock))
    with progress.progress_bar(None, "job", "steps") as bar:
        for count, guess in [(3, 0), (12, 3 * 3600)]:
            bar.expect(count, guess, "Wait.")
            for _ in range(count):
                bar.advance(1)
    lines = [line.removeprefix("pyfastball job: ") for line in capsys.readouterr().err.splitlines()]
    assert lines[:2] == [
        f"12 more steps will take about {t}. Wait." for t in ("3 hours", "2 minutes")
    ]
    assert lines[2:] and all(" of 15 steps" in line for line in lines[2:])


def test_short_work_is_silent(capsys):
    pf.fdsm(WOMEN, mtc="holm", rng=1)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 1.5),
        ("0::/", {"cpu.max": "max 100000"}, math.inf),
        ("0::/a/b", {"a/cpu.max": "200000 100000", "a/b/cpu.max": "max 100000"}, 2),
        ("3:cpu,cpuacct:/x", {"cpu,cpuacct/cpu.cfs_quota_us": "50000"}, 0.5),
        ("3:cpu,cpuacct:/x", {"cpu,cpuacct/cpu.cfs_quota_us": "-1"}, math.inf),
        ("3:cpuacct,cpu:/x", {"cpu,cpuacct/cpu.cfs_quota_us": "50000"}, 0.5),
        ("3:cpuacct,cpu:/x", {"cpu/x/cpu.cfs_quota_us": "6", "cpu/x/cpu.cfs_period_us": "2"}, 3),
        ("", {}, math.inf),
    ],
)
def test_a_containers_quota_is_respected(groups, files, cores, tmp_path, monkeypatch):
    files = {
        "cpu,cpuacct/cpu.cfs_period_us": "100000",
        "../../../proc/self/cgroup": groups,
        **files,
    }
    for name, text in files.items():
        path = (tmp_path / "sys/fs/cgroup" / name).resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text + "\n" * bool(text))
    assert machine.cpu_quota(tmp_path) == cores
    monkeypatch.setattr(machine, "cpu_quota", lambda: 0.5)
    assert machine.thread_count(None) == 1 and machine.thread_count(4) == 4
