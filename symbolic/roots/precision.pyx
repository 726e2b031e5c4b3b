"""Arb at a precision of our own. python-flint has one setting for the whole process."""

from flint import ctx


def at_precision(bits, function, *arguments):
    """No bytecode runs meanwhile, so no other thread sees the setting and no signal strands it."""
    before = ctx.prec
    ctx.prec = bits
    try:
        return function(*arguments)
    finally:
        ctx.prec = before
