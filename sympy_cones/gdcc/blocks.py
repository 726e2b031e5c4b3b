"""The constraints of a running block, and of a finished one."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from sympy_cones.parallel import Job

from ..reading.symbols import symbols_in
from ..store import deciding, questions
from ..store.errors import UndecidedError
from ..store.state import State


class Constraints(NamedTuple):
    """What a block gives, and another can start from."""

    state: State
    told: tuple[Any, ...]
    variables: frozenset[Any]  # those that were unbound when they were told

    def __str__(self) -> str:
        return f"<{len(self.told)} constraints>"


class _Group:
    """Symbols that constraints connect, and the goals that wait for news of them."""

    def __init__(self, symbol: Any) -> None:
        self.symbols, self.waiters = [symbol], list[Any]()


class Context:
    """Tells gather in ``pending``, so that the solvers of several blocks can work side by side."""

    def __init__(self, parent: Context | None, start: Constraints, giving: Any = None) -> None:
        self.parent, self.giving = parent, giving
        self.state, self.told, self.variables = start.state, list(start.told), set(start.variables)
        self.pending: list[Any] = []
        self.children: set[Context] = set()
        self.goals = 0  # not yet reduced, child blocks included
        self.is_over = False
        self.doubt: UndecidedError | None = None
        self._values: dict[Any, Any] = {}
        self._groups: dict[Any, _Group] = {}
        self._grouped = 0  # how many of ``told`` the groups show

    def constraints(self) -> Constraints:
        return Constraints(self.state, tuple(self.told), frozenset(self.variables))

    def solve(self, job: Job) -> bool:
        """Whether the pending tells are consistent. An undecided mix may yet be settled by more."""
        state, self.doubt = self.state.assume(job, self.pending), None
        try:
            if state is None or not deciding.is_satisfiable(job, state):
                return False
        except UndecidedError as error:
            self.doubt = error
        assert state is not None
        self.state = state
        return True

    def _group(self, symbols: Iterable[Any]) -> _Group | None:
        groups = {self._groups.get(x) or self._groups.setdefault(x, _Group(x)) for x in symbols}
        largest = max(groups, key=lambda group: len(group.symbols), default=None)
        for group in groups - {largest}:
            assert largest is not None
            largest.symbols += group.symbols
            largest.waiters += group.waiters
            self._groups.update(dict.fromkeys(group.symbols, largest))
        return largest

    def watch(self, symbol: Any, waiter: Any) -> None:
        for item in self.told[self._grouped :]:
            self._group(symbols_in(item))
        self._grouped = len(self.told)
        self._groups.setdefault(symbol, _Group(symbol)).waiters.append(waiter)

    def accept_pending(self) -> list[Any]:
        """The waiters that they concern."""
        woken: list[Any] = []
        self.told += self.pending
        if self._groups:
            for item in self.pending:
                if group := self._group(symbols_in(item)):
                    woken += group.waiters
                    group.waiters = []
            self._grouped = len(self.told)
        self.pending = []
        return woken

    def value(self, job: Job, symbol: Any) -> Any:
        """None unless the constraints fix it."""
        if symbol not in self._values and self.doubt is None:
            self._values |= questions.fixed_values(job, self.state, [symbol])
        return self._values.get(symbol)

    def ask(self, job: Job, item: Any) -> bool | None:
        try:
            return deciding.ask(job, self.state, [item])
        except UndecidedError:
            return None
