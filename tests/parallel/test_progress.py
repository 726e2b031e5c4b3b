"""The bar shows when asked for, or after a delay where someone sees it."""

import sys
from types import SimpleNamespace

import pytest

from sympy_cones import TimeLimitError
from sympy_cones.parallel import Job, progress


def shown(capsys, wanted):
    with Job(progress=wanted) as job:
        job.report("primes", 3, 10)
        job.report("digits", 1)
    output = capsys.readouterr()
    assert output.out == ""
    return output.err


def test_a_bar_on_request(capsys):
    text = shown(capsys, True)
    assert "primes" in text
    assert "3/10" in text
    assert "digits" in text


def test_a_terminal_gets_a_bar_after_the_delay(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert shown(capsys, None) == ""
    monkeypatch.setattr(progress, "DELAY_SECONDS", 0)
    assert "primes" in shown(capsys, None)
    assert shown(capsys, False) == ""


def test_a_notebook_gets_a_bar_and_a_pipe_none(capsys, monkeypatch):
    monkeypatch.setattr(progress, "DELAY_SECONDS", 0)
    assert shown(capsys, None) == ""
    notebook = SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=object()))
    monkeypatch.setitem(sys.modules, "IPython", notebook)
    assert "primes" in shown(capsys, None)


def test_only_the_first_member_draws(capsys):
    with Job(3, progress=True) as job:
        job.team(lambda job, team: job.report(f"member {team.rank}", 1), 100)
    text = capsys.readouterr().err
    assert [rank for rank in range(3) if f"member {rank}" in text] == [0]


def test_reporting_checks_the_limit():
    with pytest.raises(TimeLimitError):
        Job(time_limit=0).report("primes", 1)
