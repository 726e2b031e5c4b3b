"""``sympy-cones verify``: check a VIPR certificate."""

import argparse
from typing import Any

from sympy_cones.parallel import InputError, Job

from .. import formats
from ..formats.vipr import InvalidCertificate, Proved, check_certificate
from ..milp import Model
from ..milp.certificates import fraction, is_about
from . import EXIT_REFUSED
from .common import Report, job_options, load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--model", metavar="FILE", help="the .mps or .lp file that it must be about"
    )


def _refusal(reason: str) -> Report:
    return Report(
        lambda: f"invalid: {reason}", lambda: {"valid": False, "reason": reason}, EXIT_REFUSED
    )


def _acceptance(proved: Proved, constant: Any) -> Report:
    lower = "-oo" if proved.lower is None else str(proved.lower + constant)
    upper = "oo" if proved.upper is None else str(proved.upper + constant)
    claim = (
        f"the optimum is {lower}" if lower == upper else f"the optimum lies in [{lower}, {upper}]"
    )
    data: dict[str, Any] = {"valid": True, "infeasible": proved.infeasible}
    if not proved.infeasible:
        data |= {"lower": lower, "upper": upper}
    return Report(lambda: f"valid: {'infeasible' if proved.infeasible else claim}", lambda: data)


def run(arguments: argparse.Namespace) -> Report:
    source = load(arguments.input)
    model = None if arguments.model is None else formats.read(arguments.model)
    if not isinstance(model, Model | None):
        raise InputError(f"--model must be an .mps or .lp file, not {arguments.model}")
    with Job(**job_options(arguments)) as job:
        try:
            proved = check_certificate(source.text.split("\n"), job.check)
        except InvalidCertificate as error:
            return _refusal(f"{source.name}, {error}")
    if model is not None and not is_about(proved, model._compiled):
        return _refusal(f"it is about another problem than {arguments.model}")
    # VIPR's objective has no constant.
    return _acceptance(proved, 0 if model is None else fraction(model._compiled.constant))
