"""Making a function collective: rank 0's input counts, and every rank gets its outcome."""

from __future__ import annotations

import contextvars
import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from ..errors import InputError
from ..job import Job
from ..settings import check_options, read_time_limit
from .adapter import communicator, is_mpi, permission

P = ParamSpec("P")
T = TypeVar("T")

_current: contextvars.ContextVar[Any] = contextvars.ContextVar("ranks")


def _agreed_limit(ranks: Any, options: dict[str, Any]) -> float | None:
    """The least of the ranks' time limits. Bad options on any rank raise on all."""
    from .team import RankTeam

    own: Any
    try:
        check_options(options.get("n_jobs"), None, options.get("progress"))
        own = read_time_limit(options.get("time_limit"))
    except InputError as error:
        own = error
    found = RankTeam(ranks.wire, 0, lambda: None).allgather(own)
    for item in found:
        if isinstance(item, InputError):
            raise item
    return min((limit for limit in found if limit is not None), default=None)


def _call_on_ranks(function: Callable[..., T], options: dict[str, Any]) -> T:
    """``function(**options)`` on rank 0."""
    from .ranks import Ranks, packed_failure
    from .wire import Wire, pack

    chosen = communicator(options["backend"])
    ranks = Ranks(wire := Wire(chosen), chosen)
    token = _current.set(ranks)
    try:
        limit = _agreed_limit(ranks, options)
        if wire.rank:
            with Job(options.get("n_jobs"), ranks, None, False) as job:
                outcome = ranks.serve(job.take_part, job.check)
            value = outcome.open()
            if isinstance(value, BaseException):
                raise value
            return value  # type: ignore[no-any-return]
        try:
            result = function(**options | {"backend": ranks, "time_limit": limit})
            ranks.watch()
            packed = pack(result) if wire.others else []
        except BaseException as error:
            wire.send(wire.others, "outcome", 0, packed_failure(error, 0))
            raise
        wire.send(wire.others, "outcome", 0, packed)
        return result
    finally:
        ranks.is_open, ranks.kept = False, []
        _current.reset(token)
        wire.close()


def collective(function: Callable[P, T]) -> Callable[P, T]:
    """For a public function with the keywords ``backend`` and ``time_limit``."""

    @functools.wraps(function)
    def either(*arguments: P.args, **options: P.kwargs) -> T:
        if not is_mpi(options.get("backend")):
            return function(*arguments, **options)
        with permission():
            return _call_on_ranks(functools.partial(function, *arguments), options)

    return either


class Kept:
    """A value that stays on its rank. In a call's result it becomes each rank's own.

    Every member of a team makes one, at the same point.
    """

    def __init__(self, value: Any) -> None:
        self._ranks = _current.get()
        self.value, self._index = value, len(self._ranks.kept)
        self._ranks.kept.append(self)

    @permission()
    def gathered(self, part: Callable[[Any], T]) -> list[T]:
        """Collective, after the call: ``part(value)`` of every rank."""
        from .team import RankTeam
        from .wire import Wire

        wire = Wire(self._ranks.communicator)
        try:
            own: Any
            try:
                own = part(self.value)
            except BaseException as error:
                own = error
            found = RankTeam(wire, 0, lambda: None).allgather(own)
        finally:
            wire.close()
        for item in found:
            if isinstance(item, BaseException):
                raise item
        return found

    def __reduce__(self) -> tuple[Any, ...]:
        if not self._ranks.is_open:
            raise InputError("a result whose rows lie on several ranks cannot be pickled")
        return _own, (self._index,)


def _own(index: int) -> Any:
    return _current.get().kept[index]
