import os
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor

import pytest

import femembrane as fm
from femembrane.lab.sweep.dispatch import gather

CASES = {"tau (pN)": [4 + i / 10 for i in range(9)]}


class Failing(Executor):
    """Solves its first task, loses its second, and then takes no more."""

    tasks = 0

    def submit(self, function, *arguments):
        self.tasks, future = self.tasks + 1, Future()
        if self.tasks == 1:
            future.set_result(function(*arguments))
        elif self.tasks == 2:
            future.set_exception(OSError("gone"))
        else:
            raise BrokenExecutor
        return future


def test_lost_rows_get_an_error_and_are_solved_by_a_rerun(tmp_path):
    out = tmp_path / "out.csv"
    first = fm.sweep(CASES, out, executor=Failing())
    assert (first.lost, len(first.errors)) == (5, 5)
    assert "row 4: Its worker was lost (OSError: gone)" in out.read_text()
    second = fm.sweep(CASES, out)
    assert (second.resumed, second.errors) == (4, ())
    assert sorted(tmp_path.iterdir()) == [tmp_path / ".out.csv.sha256", out]


@pytest.mark.parametrize("role", ["input", "link", "base", "bystander"])
def test_no_other_file_is_taken_for_the_journal(tmp_path, role):
    journal, source = tmp_path / "p.csv.partial", tmp_path / "in.csv"
    text = (
        'radius="9 nm"\nkappa="9 kT"\nsigma="1 pN/nm"\ntau="1 pN"'
        if role == "base"
        else "tau\n4 pN"
    )
    source.write_text(text)
    journal.symlink_to(source) if role == "link" else journal.write_text(text)
    cases = {"input": journal, "link": source}.get(role, CASES)
    with pytest.raises(fm.InputError, match=r"its own input|some other file"):
        fm.sweep(cases, tmp_path / "p.csv", base=journal if role == "base" else "hiv")
    assert journal.read_text() == source.read_text() == text


def test_a_second_sweep_to_one_file_is_refused_while_the_first_runs(tmp_path):
    out, refusals = tmp_path / "out.csv", []

    def meanwhile(done, total):
        with pytest.raises(fm.InputError, match="Another job is writing"):
            fm.sweep({"tau (pN)": [1]}, out)
        refusals.append(done)

    fm.sweep(CASES, out, progress=meanwhile)
    assert (refusals, len(out.read_text().splitlines())) == ([4, 8, 9], 10)
    assert len(fm.sweep({"tau (pN)": [4]}, out)) == 1


def test_an_exception_in_a_worker_is_raised_as_itself():
    with ThreadPoolExecutor(1) as pool, pytest.raises(FileNotFoundError, match="no such folder"):
        gather(os.listdir, [(["key"], "no such folder")], 1, executor=pool)


def test_tasks_are_taken_only_as_workers_have_room():
    taken, ahead = [], []
    tasks = (taken.append(n) or ([str(n)], [n]) for n in range(200))
    with ThreadPoolExecutor(2) as pool:
        found = gather(
            list, tasks, 200, None, pool, lambda done, _: ahead.append(len(taken) - done)
        )
    assert found.results == {str(n): n for n in range(200)}
    assert max(ahead) < 4
